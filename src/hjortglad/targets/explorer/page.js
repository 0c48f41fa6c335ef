// The controls, the address, and what the page shows for them.

const data = await loadData();
const byId = (id) => document.getElementById(id);
const GROUPS = { "Marron–Wand": "The paper's test densities", SciPy: "Further densities", own: "Your mixtures" };
// A case in which the start is wrong, and still wins clearly.
const OPENING = { density: "#2 skewed unimodal", start: "normal", n: 200 };
// A smaller difference between the two least MISEs is a draw.
const DRAW = 0.0005;

const state = {};

function estimators() {
  const [, byFloor] = state.density.starts.find(([name]) => name === state.start);
  return [["start", byFloor[Number(state.floor)]], ["kernel", state.density.kernel]];
}

function bestLogH() {
  return estimators().map(([, estimator]) => optimum(estimator, state.n).logH).find(Number.isFinite);
}

// Takes any wishes, also from a mistyped address, and keeps the nearest that can be shown.
function choose({ density, start, floor, n, logH }) {
  const named = (name) => data.densities.find((found) => found.name === name && found.starts.length);
  state.density = named(density) ?? named(OPENING.density) ?? data.densities[0];
  const starts = state.density.starts.map(([name]) => name), range = state.density.logH;
  state.start = starts.includes(start) ? start : starts[0];
  state.floor = floor;
  const distance = (size) => Math.abs(Math.log(size / (n > 0 ? n : OPENING.n)));
  state.n = data.sizes.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  state.logH = Number.isFinite(logH) ? Math.max(range[0], Math.min(logH, range.at(-1))) : bestLogH();
  showControls(starts);
  draw();
}

function change(wishes) {
  choose({ ...state, density: state.density.name, ...wishes });
}

function readAddress() {
  const given = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  choose({ ...OPENING, ...given, floor: given.floor === "1", logH: Math.log(given.h) });
}

function writeAddress() {
  const { density, start, floor, n, logH } = state;
  const view = { density: density.name, start, floor: Number(floor), n, h: Math.exp(logH).toPrecision(6) };
  history.replaceState(null, "", `#${new URLSearchParams(view)}`);
}

function shown(value) {
  if (Number.isNaN(value)) return "unknown";
  return value === Infinity ? "infinite" : value.toPrecision(3);
}

function showControls(starts) {
  const h = shown(Math.exp(state.logH)), range = state.density.logH;
  byId("density").value = state.density.name;
  if ([...byId("start").options].map((option) => option.value).join() !== starts.join()) {
    byId("start").replaceChildren(...starts.map((name) => new Option(name, name)));
  }
  byId("start").value = state.start;
  byId("floor").checked = state.floor;
  Object.assign(byId("h"), { min: range[0], max: range.at(-1), value: state.logH, ariaValueText: h });
  Object.assign(byId("n"), { max: data.sizes.length - 1, value: data.sizes.indexOf(state.n), ariaValueText: state.n });
  byId("h-value").textContent = h;
  byId("n-value").textContent = state.n;
}

function draw() {
  const { density, logH, n } = state, peak = Math.max(...density.f);
  const views = estimators().map(([kind, estimator]) => ({
    kind,
    estimator,
    best: optimum(estimator, n),
    errors: errorsAt(estimator, logH, n),
    bias: curveAt(density.logH, estimator.bias, logH, 2 * peak),
    sd: curveAt(density.logH, estimator.logSdOverPeak, logH)?.map((log) => (peak * Math.exp(log)) / Math.sqrt(n)),
  }));
  const startOnTop = [...views].reverse();
  drawEstimates(startOnTop);
  drawBiases(startOnTop);
  drawErrors(startOnTop);
  showNumbers(views);
  byId("verdict").textContent = verdict(views[0].best, views[1].best);
  byId("best").disabled = Number.isNaN(views[0].best.logH);
}

function drawEstimates(views) {
  const { x, f } = state.density, peak = Math.max(...f);
  const axes = chart(byId("estimate"), { xRange: [x[0], x.at(-1)], yRange: [0, 1.3 * peak], xLabel: "x" });
  axes.band(x, x.map(() => 0), f, "truth");
  for (const { kind, bias, sd } of views.filter((view) => view.bias)) {
    const mean = f.map((value, k) => value + bias[k]);
    if (sd) axes.band(x, ...[-2, 2].map((side) => mean.map((value, k) => value + side * sd[k])), `band ${kind}`);
    axes.line(x, mean, kind);
  }
  byId("no-band").textContent = views.every((view) => view.sd) ? "" : "Here the start's variance is infinite.";
}

function drawBiases(views) {
  const { x, f, logH: nodes, logHalfSquare } = state.density;
  const halfSquare = fromLogs(nodes, logHalfSquare, state.logH);
  const largest = Math.max(...views.flatMap((view) => view.bias ?? []).map(Math.abs));
  const reach = 1.5 * Math.min(largest, Math.max(...f));
  const axes = chart(byId("bias"), { xRange: [x[0], x.at(-1)], yRange: [-reach, reach], xLabel: "x" });
  for (const { kind, estimator, bias } of views) {
    axes.line(x, estimator.biasFactor.map((factor) => halfSquare * factor), `dotted ${kind}`);
    if (bias) axes.line(x, bias, kind);
    else axes.note("With the start, the bias is infinite", kind);
  }
}

function drawErrors(views) {
  const xRange = [state.density.logH[0], state.density.logH.at(-1)], steps = evenSteps(...xRange, 200);
  const least = views.map((view) => Math.log(view.best.mise)).filter(Number.isFinite);
  const yRange = [Math.min(...least) - 2.3, Math.max(...least) + 2.7];
  const axes = chart(byId("error"), { xRange, yRange, xLabel: "bandwidth h", isLog: true });
  axes.line([state.logH, state.logH], yRange, "rule");
  for (const { kind, estimator, best, errors: here } of views) {
    const errors = steps.map((logH) => errorsAt(estimator, logH, state.n));
    for (const [part, style] of [["squaredBias", "dotted"], ["variance", "dashed"], ["mise", ""]]) {
      axes.line(steps, errors.map((found) => Math.log(found[part])), `${style} ${kind}`.trim());
    }
    if (Number.isFinite(best.logH)) axes.dot(best.logH, Math.log(best.mise), kind);
    if (!Number.isFinite(here.mise)) axes.note(`Here the start's MISE is ${shown(here.mise)}`, kind);
  }
}

function showNumbers(views) {
  views.forEach(({ errors, best }, column) => {
    const texts = {
      // A true start has no bias but for rounding.
      squaredBias: errors.squaredBias < 1e-12 * Math.max(...state.density.f) ? "0" : shown(errors.squaredBias),
      variance: shown(errors.variance),
      mise: shown(errors.mise),
      bestH: Number.isNaN(best.logH) ? "none" : shown(Math.exp(best.logH)),
      leastMise: shown(best.mise),
    };
    for (const [row, text] of Object.entries(texts)) byId(row).cells[column + 1].textContent = text;
  });
}

function verdict(start, kernel) {
  const name = `the ${state.start.replace("two normals", "two-normal")} start`;
  if (!Number.isFinite(start.mise)) {
    return start.mise === Infinity
      ? `The kernel estimator wins: with ${name}${state.floor ? "" : " and no floor"}, the MISE is infinite at every bandwidth.`
      : `With ${name}, the MISE could not be computed.`;
  }
  const gain = 1 - start.mise / kernel.mise, size = `${Math.abs(100 * gain).toFixed(1)}%`;
  const opening = `With each at its best bandwidth${start.isAtAnEnd ? " of those shown" : ""},`;
  if (Math.abs(gain) < DRAW) return `${opening} it is a draw.`;
  return gain > 0
    ? `${opening} ${name} wins: its MISE is ${size} lower.`
    : `${opening} the kernel estimator wins: the MISE with ${name} is ${size} higher.`;
}

for (const [group, label] of Object.entries(GROUPS)) {
  const members = data.densities.filter((found) => found.group === group && found.starts.length);
  if (members.length) {
    element(byId("density"), "optgroup", { label }).append(...members.map(({ name }) => new Option(name, name)));
  }
}
byId("density").oninput = ({ target }) => change({ density: target.value, logH: NaN });
byId("start").oninput = ({ target }) => change({ start: target.value });
byId("floor").oninput = ({ target }) => change({ floor: target.checked });
byId("h").oninput = ({ target }) => change({ logH: target.valueAsNumber });
byId("n").oninput = ({ target }) => change({ n: data.sizes[target.valueAsNumber] });
["best", "best-kernel"].forEach((id, k) => {
  byId(id).onclick = () => {
    change({ logH: optimum(estimators()[k][1], state.n).logH });
    writeAddress();
  };
});
// Browsers limit how often the address may change, so it waits for the end of a drag.
addEventListener("change", writeAddress);
addEventListener("hashchange", readAddress);
addEventListener("resize", draw);
readAddress();
