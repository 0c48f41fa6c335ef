// The stored curves: unpacked, interpolated in log h, and divided by n. No statistics is done here.

async function loadData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Blob([Uint8Array.from(text, (letter) => letter.charCodeAt(0))]);
  return new Response(bytes.stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// Near a bandwidth at which an error becomes infinite, its logarithm rises faster than this in log h.
const STEEPEST = 15;

// Lagrange's polynomial through up to `count` nodes around t. It takes in no infinite value and no
// step that is steeper than `steepest`, either of which would make it swing.
function interpolated(nodes, valueAt, t, count, steepest = STEEPEST) {
  let last = nodes.findIndex((node, k) => k > 0 && node >= t);
  if (last < 0) last = nodes.length - 1;
  let first = last - 1, sum = 0;
  const unusable = [first, last].find((k) => !Number.isFinite(valueAt(k)));
  if (unusable !== undefined) return valueAt(unusable);
  const isGentle = (k) => Math.abs(valueAt(k + 1) - valueAt(k)) < steepest * (nodes[k + 1] - nodes[k]);
  for (let turn = 2, goOn = isGentle(first); goOn && turn < count; turn += 2) {
    if (isGentle(first - 1)) first--;
    if (isGentle(last)) last++;
  }
  for (let k = first; k <= last; k++) {
    let weight = 1;
    for (let j = first; j <= last; j++) if (j !== k) weight *= (t - nodes[j]) / (nodes[k] - nodes[j]);
    sum += weight * valueAt(k);
  }
  return sum;
}

// A positive quantity that is stored as logarithms, which may be "Infinity" or "NaN".
function fromLogs(nodes, logs, logH) {
  return Math.exp(interpolated(nodes, (k) => Number(logs[k]), logH, 6));
}

function unpacked([unit, ...bends]) {
  let slope = 0, level = 0;
  return bends.map((bend) => unit * (level += slope += bend));
}

// A curve in x, or null where it is infinite.
function curveAt(nodes, rows, logH, steepest) {
  const curves = rows.map((row) => row && unpacked(row));
  const found = curves.find(Boolean)?.map((_, i) => interpolated(nodes, (k) => curves[k]?.[i], logH, 4, steepest));
  return found?.every(Number.isFinite) ? found : null;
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
