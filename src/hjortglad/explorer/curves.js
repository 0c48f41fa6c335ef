// The stored curves: unpacked, interpolated in log h, and divided by n. No statistics is done here.

async function loadData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Blob([Uint8Array.from(text, (letter) => letter.charCodeAt(0))]);
  return new Response(bytes.stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// Lagrange's weights on up to `count` usable nodes around t. None if a neighbour of t is unusable.
function weightsAt(nodes, t, count, isUsable) {
  let last = nodes.findIndex((node, k) => k > 0 && node >= t);
  if (last < 0) last = nodes.length - 1;
  let first = last - 1;
  const unusable = [first, last].find((k) => !isUsable(k));
  if (unusable !== undefined) return { unusable };
  for (let turn = 2; turn < count; turn += 2) {
    if (first > 0 && isUsable(first - 1)) first--;
    if (last < nodes.length - 1 && isUsable(last + 1)) last++;
  }
  const weights = [];
  for (let k = first; k <= last; k++) {
    let weight = 1;
    for (let j = first; j <= last; j++) if (j !== k) weight *= (t - nodes[j]) / (nodes[k] - nodes[j]);
    weights.push([k, weight]);
  }
  return { weights };
}

// A positive quantity that is stored as logarithms, which may be "Infinity" or "NaN".
function fromLogs(nodes, logs, logH) {
  const { weights, unusable } = weightsAt(nodes, logH, 6, (k) => Number.isFinite(logs[k]));
  return Math.exp(weights ? weights.reduce((sum, [k, w]) => sum + w * logs[k], 0) : Number(logs[unusable]));
}

function unpacked([unit, ...bends]) {
  let slope = 0, level = 0;
  return bends.map((bend) => unit * (level += slope += bend));
}

// A curve in x, or null where it is infinite.
function curveAt(nodes, rows, logH) {
  const { weights } = weightsAt(nodes, logH, 4, (k) => rows[k]);
  if (!weights) return null;
  const terms = weights.map(([k, weight]) => unpacked(rows[k]).map((value) => weight * value));
  return terms.reduce((sum, term) => sum.map((value, i) => value + term[i]));
}

function errorsAt(estimator, logH, n) {
  const squaredBias = fromLogs(estimator.logH, estimator.logSquaredBias, logH);
  const variance = fromLogs(estimator.logH, estimator.logVariance, logH) / n;
  return { squaredBias, variance, mise: squaredBias + variance };
}

function evenSteps(low, high, count) {
  return Array.from({ length: count + 1 }, (_, k) => low + ((high - low) * k) / count);
}

// The MISE can have several dips, so scan the whole range before closing in on the lowest.
function optimum(estimator, n) {
  const ends = [estimator.logH[0], estimator.logH.at(-1)];
  let [low, high] = ends, best = { logH: NaN, mise: errorsAt(estimator, low, n).mise };
  for (const count of [300, 20, 20, 20]) {
    for (const logH of evenSteps(low, high, count)) {
      const { mise } = errorsAt(estimator, logH, n);
      if (mise < Infinity && !(mise > best.mise)) best = { logH, mise };
    }
    if (Number.isNaN(best.logH)) break;
    const step = (high - low) / count;
    [low, high] = [Math.max(best.logH - step, ends[0]), Math.min(best.logH + step, ends[1])];
  }
  return { ...best, isAtAnEnd: ends.some((end) => Math.abs(end - best.logH) < 1e-6) };
}
