// The samples that the browser draws. Tests hold them to the law in simulation.py.

// Seeded, so that a link shows everyone the same samples. The result is never 0 or 1.
function uniforms(seed) {
  return () => {
    let bits = seed = (seed + 0x9e3779b9) | 0;
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
}

function drawSample({n, m, rank, noise}, uniform) {
  const score = () => noise * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(Math.PI / 2 * uniform());
  const calibration = new Float64Array(n).map(score), test = new Float64Array(m).map(score);
  const threshold = calibration.slice().sort()[rank - 1];
  return {calibration, test, threshold, covered: test.filter(each => each <= threshold).length};
}
