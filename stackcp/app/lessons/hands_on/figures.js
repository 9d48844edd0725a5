// The arithmetic behind the pictures. Tests hold it to the Python engine's.

const sum = values => values.reduce((total, value) => total + value, 0);
const ascending = (a, b) => a - b;

function fitLine(x, y) {
  const meanX = sum(x) / x.length, meanY = sum(y) / y.length;
  const slope = sum(x.map((each, i) => (each - meanX) * y[i])) / sum(x.map(each => (each - meanX) ** 2));
  return at => meanY + slope * (at - meanX);
}

// The candidate's error and score come last.
function tryCandidate({x, y, newX, rank: lastKept}, value) {
  const xs = [...x, newX], ys = [...y, value], line = fitLine(xs, ys);
  const errors = xs.map((each, i) => ys[i] - line(each)), scores = errors.map(Math.abs);
  const rank = 1 + scores.filter(score => score < scores.at(-1)).length;
  return {line, errors, scores, rank, kept: rank <= lastKept};
}

// Each error is a straight line in the candidate, and the candidate's own is the steepest. So its
// score passes each other score once on the way up, and once on the way down.
function keptInterval(orders) {
  const start = tryCandidate(orders, 0).errors;
  const slopes = tryCandidate(orders, 1).errors.map((error, i) => error - start[i]);
  const passes = orders.x.map((_, i) => [1, -1]
    .map(sign => (sign * start[i] - start.at(-1)) / (slopes.at(-1) - sign * slopes[i]))
    .sort(ascending));
  const sorted = side => passes.map(pair => pair[side]).sort(ascending);
  return [sorted(0).at(-orders.rank), sorted(1)[orders.rank - 1]];
}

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
