// What the interactive plots share: data, remembered choices, and the plot of distributions.
"use strict";

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"];
const INK = "#1c2430";
const AXIS = { stroke: INK, font: "12px system-ui", labelFont: "13px system-ui", labelSize: 18, grid: { stroke: "#eceff2", width: 1 } };
const plotted = JSON.parse(document.getElementById("plotted").textContent);
const byId = (id) => document.getElementById(id);
document.documentElement.classList.add("interactive");

function unpack(text, Kind = Float32Array) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return Array.from(new Kind(bytes.buffer), (value) => (Number.isFinite(value) ? value : null));
}

// For each measure and weight, a list of curves with `edges_um` and `shares`.
function unpackShares(packed) {
  return Object.fromEntries(Object.entries(packed).map(([key, [edges, text]]) => {
    const edges_um = unpack(edges), bins = edges_um.length - 1, all = unpack(text, Uint16Array);
    const curve = (_, row) => ({ edges_um, shares: all.slice(row * bins, (row + 1) * bins).map((v) => v / 65535) });
    return [key, Array.from({ length: all.length / bins }, curve)];
  }));
}

// A sample has the same look in every plot, and a verdict that voids it goes with its name.
function styled(sample) {
  const index = plotted.distributions.findIndex(({ name }) => name === sample.name);
  return {
    ...sample,
    title: sample.name + (sample.void ? " (do not use)" : ""),
    colour: COLOURS[index % COLOURS.length],
    dash: [[], [8, 4], [2, 3]][Math.floor(index / COLOURS.length) % 3],
    shares: unpackShares(sample.shares),
  };
}

const figures = (value) => (value == null ? "–" : String(Number(value.toPrecision(3))));

// Users' text is only ever set as text.
function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// The reader's choices live in the tab's history, so they outlast a reload.
const view = history.state ?? {};
function remember(changes) {
  history.replaceState(Object.assign(view, changes), "");
}
addEventListener("hashchange", () => remember({}));

function onChoice(id, redraw) {
  const select = byId(id);
  if ([...select.options].some((option) => option.value === view[id])) select.value = view[id];
  select.addEventListener("change", () => { remember({ [id]: select.value }); redraw(); });
}

// A tick box for each sample. Returns a function that gives the ticked ones.
function samplePicker(id, samples, atFirst, redraw) {
  const known = view[id]?.filter((name) => samples.some((sample) => sample.name === name));
  const ticked = () => samples.filter((_, index) => boxes[index].checked);
  const boxes = samples.map((sample, index) => {
    const checked = known?.length ? known.includes(sample.name) : index < atFirst;
    const box = element("input", "", { type: "checkbox", checked });
    box.style.accentColor = sample.colour;
    box.addEventListener("change", () => {
      if (!ticked().length) box.checked = true;
      remember({ [id]: ticked().map((one) => one.name) });
      redraw();
    });
    const label = element("label", sample.title);
    label.prepend(box);
    byId(id).append(label);
    return box;
  });
  byId(id).hidden = samples.length < 2;
  return ticked;
}

// A plot that takes the place of the box's last one, and follows its width.
function plotIn(box, options, data) {
  box.plot?.destroy();
  box.plot = new uPlot({ width: box.clientWidth, ...options }, data, box);
  box.observer ??= new ResizeObserver(() => {
    const width = box.clientWidth;
    if (width && width !== box.plot.width) box.plot.setSize({ width, height: box.plot.height });
  });
  box.observer.observe(box);
  return box.plot;
}

function percentBelow(curve, size_um) {
  const { edges_um, shares } = curve;
  let below = 0;
  for (let bin = 0; bin < shares.length && edges_um[bin] < size_um; bin++) {
    below += shares[bin] * Math.min(1, Math.log(size_um / edges_um[bin]) / Math.log(edges_um[bin + 1] / edges_um[bin]));
  }
  return 100 * below;
}

// Between the bins' centres it is interpolated, since samples have bins of their own.
function percentPerDecade({ edges_um, shares }, size_um) {
  const centre = (bin) => Math.log(edges_um[bin] * edges_um[bin + 1]) / 2;
  const height = (bin) => (100 * shares[bin]) / Math.log10(edges_um[bin + 1] / edges_um[bin]);
  if (size_um < edges_um[0] || size_um > edges_um.at(-1)) return 0;
  const at = Math.log(size_um), next = shares.findIndex((_, bin) => centre(bin) >= at);
  if (next <= 0) return height(next ? shares.length - 1 : 0);
  const way = (at - centre(next - 1)) / (centre(next) - centre(next - 1));
  return (1 - way) * height(next - 1) + way * height(next);
}

function occupiedRange(curves) {
  const inside = curves.flatMap((curve) => {
    const { edges_um, shares } = curve;
    let sum = 0;
    const below = [0, ...shares.map((share) => (sum += share))];
    return [edges_um[Math.max(below.findIndex((p) => p > 0.003) - 1, 0)], edges_um.at(below.findIndex((p) => p > 0.997))];
  });
  return inside.length ? [Math.min(...inside) / 1.3, Math.max(...inside) * 1.3] : [1, 1000];
}

// Each curve has a name, a colour, a dash, `edges_um` and `shares`.
function plotDistributions(box, curves, { label, weight, cumulative, height, range_um, legend }) {
  const [low, high] = range_um ?? occupiedRange(curves), POINTS = 240;
  const sizes_um = Array.from({ length: POINTS + 1 }, (_, i) => low * (high / low) ** (i / POINTS));
  const percent = cumulative ? percentBelow : percentPerDecade;
  const data = [sizes_um, ...curves.map((curve) => sizes_um.map((size) => percent(curve, size)))];
  const roundSizes = (_, __, min, max) => {
    const steps = max / min > 300 ? [1] : max / min > 8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
    const all = [-2, -1, 0, 1, 2, 3, 4].flatMap((power) => steps.map((step) => step * 10 ** power));
    return all.filter((size) => size >= min && size <= max);
  };
  plotIn(box, {
    height,
    legend: { show: legend },
    cursor: { y: false },
    scales: {
      x: { time: false, distr: 3, range: (_, min, max) => [min, max] },
      y: { range: (_, __, max) => [0, cumulative ? 101 : 1.08 * (max || 1)] },
    },
    axes: [
      { ...AXIS, label: `${label} (µm)`, size: 30, splits: roundSizes, filter: (_, ticks) => ticks, values: (_, ticks) => ticks.map(figures) },
      { ...AXIS, label: cumulative ? `% of the ${weight} below` : `% of the ${weight} per decade`, size: 54 },
    ],
    series: [
      { label, value: (_, size) => (size == null ? "–" : `${figures(size)} µm`) },
      ...curves.map(({ name, colour, dash }) => ({ label: name, stroke: colour, dash, width: 2, points: { show: false }, value: (_, v) => (v == null ? "–" : `${v.toFixed(1)} %`) })),
    ],
  }, data);
}

function compareSamples() {
  const samples = plotted.distributions.map(styled);
  const ticked = samplePicker("compared", samples, 12, redraw);
  function redraw() {
    const measure = byId("measure"), weight = byId("weight").value, key = `${measure.value} ${weight}`;
    const curves = ticked().filter((sample) => sample.shares[key]).map((sample) => ({
      ...sample,
      ...sample.shares[key][0],
      name: sample.title + (sample.spheres ? " (spheres)" : ""),
    }));
    const lacking = ticked().filter((sample) => !sample.shares[key]).map((sample) => sample.name);
    byId("lacking").textContent = lacking.length ? `Only lengths are known for: ${lacking.join(", ")}.` : "";
    const label = measure.selectedOptions[0].textContent, cumulative = byId("form").value === "cumulative";
    plotDistributions(byId("distributions"), curves, { label, weight, cumulative, height: 300, legend: true });
  }
  for (const id of ["measure", "weight", "form"]) onChoice(id, redraw);
  redraw();
}

if (plotted.distributions.length) compareSamples();
