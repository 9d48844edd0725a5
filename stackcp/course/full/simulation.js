// The twin of simulation.py for the browser. Tests hold the two together.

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
