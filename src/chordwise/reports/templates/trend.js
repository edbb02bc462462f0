// The interactive trend. A run's `along` is in seconds, or in scans if it has no times.
"use strict";

const QUANTITIES = {
  sizes: { axis: "Length (µm)", lines: { dv50_um: "dv50", dv90_um: "dv90", dv10_um: "dv10", dn50_um: "dn50" }, band: "dv50_#_um" },
  dv50: { axis: "dv50 (µm)", lines: { dv50_um: "dv50" }, band: "dv50_#_um" },
  dn50: { axis: "dn50 (µm)", lines: { dn50_um: "dn50" }, band: "dn50_#_um" },
  means: { axis: "Mean by number (µm)", lines: { mean_length_um: "length", mean_width_um: "width" } },
  shape: { axis: "Aspect ratio", lines: { aspect_ratio: "aspect ratio" } },
  growth: { axis: "Growth (µm/min)", lines: { growth_length_um_s: "in length", growth_width_um_s: "in width" }, band: "growth_length_#_um_s", factor: 60 },
  counts: { axis: "Chords per scan", lines: { counts: "chords" } },
  chord: { axis: "Square-weighted mean chord (µm)", lines: { chord_mean_sq_um: "mean chord" } },
};
const LINE_COLOURS = [COLOURS[0], COLOURS[5], COLOURS[4], COLOURS[2]], LINE_DASHES = [[], [8, 4], [4, 4], [2, 3]];
const TEMPERATURE_COLOUR = COLOURS[3];

function unpackRun(packed) {
  return {
    ...styled(packed),
    along: unpack(packed.along, Float64Array),
    curves: Object.fromEntries(Object.entries(packed.curves).map(([name, text]) => [name, unpack(text)])),
    used: unpack(packed.used, Uint8Array),
    flag: unpack(packed.flag, Uint16Array).map((index) => packed.flags[index]),
    shares_at: unpack(packed.shares_at, Float64Array),
  };
}

// A run with the scans that have come since the page was made.
function extended(run, added) {
  const joined = (name) => [name, run[name].concat(added[name])];
  const curves = Object.entries(run.curves).map(([name, values]) => [name, values.concat(added.curves[name] ?? added.along.map(() => null))]);
  const shares = Object.entries(run.shares).map(([key, rows]) => [key, rows.concat(added.shares[key])]);
  return { ...Object.fromEntries(["along", "used", "flag", "shares_at"].map(joined)), curves: Object.fromEntries(curves), shares: Object.fromEntries(shares) };
}

function nearest(sorted, value) {
  let low = 0, high = sorted.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle; else high = middle;
  }
  return value - sorted[low] <= sorted[high] - value ? low : high;
}

// The instruments' clocks have no time zone, so they are handled as UTC and never shifted.
const clockText = (seconds) => new Date(1000 * Math.round(seconds)).toISOString().slice(0, 19).replace("T", " ");

function whenText(run, along) {
  if (!run.timed) return `scan ${along}`;
  const elapsed = `${Number(((along - run.first_s) / 60).toFixed(1))} min`;
  return run.zero_s == null ? elapsed : `${clockText(run.zero_s + along).slice(11)} (${elapsed})`;
}

function exploreTrends() {
  const runs = plotted.trends.map(unpackRun), box = byId("trend");
  const ticked = samplePicker("overlaid", runs, 1, redraw);
  let shown, onClock, whole, pointedX = null;

  const toX = (run, along) => (onClock ? run.zero_s + along : run.timed ? (along - run.first_s) / 60 : along);
  const toAlong = (run, x) => (onClock ? x - run.zero_s : run.timed ? 60 * x + run.first_s : x);

  function linesToDraw() {
    const { lines, band, factor = 1 } = QUANTITIES[byId("quantity").value], alone = shown.length === 1;
    return shown.map((run) => {
      const values = (name) => run.curves[name]?.map((v) => (v == null ? null : factor * v));
      const named = (words) => (alone ? words : `${run.title}: ${words}`);
      const drawn = Object.entries(lines).slice(0, alone ? undefined : 1).map(([name, words], index) => ({
        label: named(words), values: values(name), width: index ? 1 : 2,
        stroke: alone ? LINE_COLOURS[index] : run.colour, dash: alone ? [] : run.dash,
      }));
      const limits = ["high", "low"].map((end) => ({
        label: end, values: band && values(band.replace("#", end)), width: 0, class: "limit",
        shade: end === "high" && `${drawn[0].stroke}30`, auto: false, stroke: "transparent",
      }));
      const temperature = {
        label: named("°C"), values: run.curves.temperature_c, scale: "celsius", width: 1.2,
        stroke: alone ? TEMPERATURE_COLOUR : run.colour, dash: LINE_DASHES[alone ? 1 : 3],
      };
      return [...drawn, ...limits, temperature].filter((line) => line.values).map((line) => ({ ...line, run }));
    });
  }

  function redraw() {
    shown = ticked();
    const hasClock = shown.every((run) => run.zero_s != null);
    byId("time").disabled = !hasClock;
    onClock = hasClock && byId("time").value === "clock";
    const byRun = linesToDraw(), lines = byRun.flat(), quantity = QUANTITIES[byId("quantity").value];
    const tables = shown.map((run, i) => [run.along.map((a) => toX(run, a)), ...byRun[i].map((line) => line.values)]);
    const data = tables.length > 1 ? uPlot.join(tables) : tables[0];
    const unit = onClock ? "Clock time" : shown.every((run) => run.timed) ? "Time (min)" : shown.some((run) => run.timed) ? "Time (min), or scan" : "Scan";
    const spare = data[0].length > 1 ? 0 : 1;
    whole = [data[0][0] - spare, data[0].at(-1) + spare];
    const plot = plotIn(box, {
      height: 320,
      tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
      cursor: { y: false, drag: { setScale: false }, points: { show: false }, bind: { dblclick: () => () => zoom(null) } },
      scales: {
        x: { time: onClock, range: (_, min, max) => [min, max] },
        y: { range: (_, min, max) => (min == null ? [0, 1] : uPlot.rangeNum(view.zoom ? min : Math.min(min, 0), max, 0.1, true)) },
      },
      axes: [
        { ...AXIS, label: unit, size: onClock ? 50 : 30, space: 70, ...(onClock && { values: clockTicks }) },
        { ...AXIS, label: quantity.axis, size: 52 },
        { ...AXIS, scale: "celsius", side: 1, size: 40, label: "Temperature (°C)", stroke: TEMPERATURE_COLOUR, grid: { show: false }, show: lines.some((line) => line.scale) },
      ],
      series: [
        { label: unit, class: "limit" },
        ...lines.map(({ values, run, ...line }) => ({
          ...line,
          show: !view.hiddenLines?.includes(line.label),
          points: line.class || line.scale ? { show: false } : { size: 4, fill: line.stroke, space: 10 },
          value: (u, _, __, index) => figures(index == null ? null : values[scanAt(run, u.data[0][index])]),
        })),
      ],
      bands: lines.flatMap((line, i) => (line.shade ? [{ series: [i + 1, i + 2], fill: line.shade }] : [])),
      hooks: {
        setSeries: [(u) => remember({ hiddenLines: u.series.filter((line) => !line.show).map((line) => line.label) })],
        drawAxes: [shadeUnused],
        draw: [markEvents],
        setCursor: [(u) => u.cursor.idx != null && pointAt(u.data[0][u.cursor.idx])],
        setSelect: [(u) => {
          const { left, width } = u.select;
          u.setSelect({ width: 0, height: 0 }, false);
          if (width > 3) zoom([u.posToVal(left, "x"), u.posToVal(left + width, "x")]);
        }],
      },
    }, data);
    followFingers(plot);
    for (const run of shown) run.ranges_um = {};
    applyZoom();
    const first = shown[0];
    pointAt(pointedX != null && (view.zoom || box.matches(":hover")) ? toX(first, pointedX) : toX(first, first.shares_at.at(-1) ?? first.along.at(-1)));
  }

  function clockTicks(_, ticks, __, ___, step_s) {
    const texts = ticks.map(clockText);
    return texts.map((text, i) => text.slice(11, step_s < 60 ? 19 : 16) + (text.slice(0, 10) === texts[i - 1]?.slice(0, 10) ? "" : `\n${text.slice(0, 10)}`));
  }

  // The index of the run's scan at x, or -1 if x is beyond the run.
  function scanAt(run, x) {
    const along = toAlong(run, x), step = (run.along.at(-1) - run.along[0]) / run.along.length + 1e-3;
    return along < run.along[0] - step || along > run.along.at(-1) + step ? -1 : nearest(run.along, along);
  }

  // The zoom is kept as a range of one run, so that it holds on either kind of time axis.
  function zoom(range) {
    remember({ zoom: range && { name: shown[0].name, along: range.map((x) => toAlong(shown[0], x)) } });
    applyZoom();
  }

  function applyZoom() {
    const run = shown.find((one) => one.name === view.zoom?.name);
    if (!run) remember({ zoom: null });
    const [min, max] = run ? view.zoom.along.map((along) => toX(run, along)) : whole;
    box.plot.setScale("x", { min, max });
    byId("whole").disabled = !run;
    byId("selection").replaceChildren(...(run ? shown.flatMap((one) => sheetCells(one, min, max)) : []));
  }

  // Rounded outwards from the first and last scan in the range, so that the sheet picks just those.
  function sheetCells(run, min, max) {
    const inside = run.along.filter((along) => toX(run, along) >= min && toX(run, along) <= max);
    if (!run.timed || !inside.length) return [];
    const typed = (along, round) => (onClock ? clockText(round(run.zero_s + along)) : `${round((along - run.first_s) / 0.6) / 100} min`);
    const cells = [typed(inside[0], Math.floor), typed(inside.at(-1), Math.ceil)];
    const line = element("p", `${run.name}, for the sheet: `), button = element("button", "Copy both");
    for (const [index, column] of ["start ", "end "].entries()) {
      const pair = element("span", column);
      pair.append(element("code", cells[index]));
      line.append(pair, " ");
    }
    line.append(button);
    button.addEventListener("click", () => navigator.clipboard.writeText(cells.join("\t")).then(
      () => (button.textContent = "Copied"), () => (button.textContent = "Not allowed here: select the text")));
    return [line];
  }

  function clipped(u, paint) {
    const { left, top, width, height } = u.bbox;
    u.ctx.save();
    u.ctx.beginPath();
    u.ctx.rect(left, top, width, height);
    u.ctx.clip();
    for (const run of shown) paint(run, (along) => u.valToPos(toX(run, along), "x", true), top, height);
    u.ctx.restore();
  }

  function shadeUnused(u) {
    clipped(u, (run, pixel, top, height) => {
      const edge = (i) => pixel((run.along[Math.max(i - 1, 0)] + run.along[Math.min(i, run.along.length - 1)]) / 2);
      u.ctx.fillStyle = `${shown.length > 1 ? run.colour : "#8a8f98"}30`;
      for (let from = run.used.indexOf(0); from >= 0;) {
        const next = run.used.indexOf(1, from), to = next < 0 ? run.used.length : next;
        u.ctx.fillRect(edge(from), top, Math.max(edge(to) - edge(from), 1), height);
        from = run.used.indexOf(0, to);
      }
    });
  }

  function markEvents(u) {
    clipped(u, (run, pixel, top, height) => {
      const scale = uPlot.pxRatio;
      Object.assign(u.ctx, { fillStyle: shown.length > 1 ? run.colour : INK, font: `${12 * scale}px system-ui`, textAlign: "left", textBaseline: "top" });
      for (const [name, along] of run.events) {
        u.ctx.fillRect(pixel(along), top, scale, height);
        u.ctx.fillText(name, pixel(along) + 4 * scale, top + (2 + 14 * shown.indexOf(run)) * scale);
      }
    });
  }

  // One finger points, and two zoom to the time between them.
  function followFingers(u) {
    const lefts = (event) => [...event.touches].map((touch) => touch.clientX - u.over.getBoundingClientRect().left);
    let span = null;
    const move = (event) => {
      const [a, b] = lefts(event);
      if (b === undefined) return u.setCursor({ left: a, top: 1 });
      span = [Math.min(a, b), Math.max(a, b)];
      u.setSelect({ left: span[0], width: span[1] - span[0], top: 0, height: u.over.clientHeight }, false);
    };
    for (const name of ["touchstart", "touchmove"]) u.over.addEventListener(name, move, { passive: true });
    u.over.addEventListener("touchend", () => {
      if (span) u.setSelect({ left: span[0], width: span[1] - span[0] });
      span = null;
    });
  }

  function pointAt(x) {
    pointedX = toAlong(shown[0], x);
    const measure = byId("moment-measure"), weight = byId("moment-weight").value, key = `${measure.value} ${weight}`;
    const words = [], curves = [], frames = [];
    for (const run of shown) {
      const scan = scanAt(run, x);
      if (scan < 0) continue;
      const along = run.along[scan], value = (name) => run.curves[name]?.[scan];
      const sizes = value("dv50_um") == null ? "no sizes" : `dv50 of the length ${figures(value("dv50_um"))} µm` +
        (value("dv50_low_um") == null ? "" : ` (${figures(value("dv50_low_um"))} to ${figures(value("dv50_high_um"))})`);
      let text = `${run.title} at ${whenText(run, along)}: ${sizes}${run.flag[scan] && `; ${run.flag[scan]}`}.`;
      if (value("dv50_um") != null && run.shares[key]) {
        const row = nearest(run.shares_at, along);
        curves.push({ ...run, ...run.shares[key][row] });
        if (run.shares_at[row] !== along) text += ` The distribution is that of ${whenText(run, run.shares_at[row])}.`;
      }
      words.push(element("p", text));
      if (run.frames.length) {
        const [taken, picture] = run.frames[nearest(run.frames.map(([at]) => at), along)];
        const figure = element("figure"), caption = `${run.name}: the frame of ${whenText(run, taken)}`;
        figure.append(element("img", "", { src: `data:image/jpeg;base64,${picture}`, alt: caption }), element("figcaption", caption));
        frames.push(figure);
      }
    }
    byId("pointed").replaceChildren(...words);
    byId("frames").replaceChildren(...frames);
    // One size axis for the whole run, so that the curve is seen to move.
    const ranges = shown.map((run) => (run.ranges_um[key] ??= occupiedRange(run.shares[key] ?? [])));
    const range_um = [Math.min(...ranges.map(([low]) => low)), Math.max(...ranges.map(([, high]) => high))];
    const cumulative = byId("moment-form").value === "cumulative";
    plotDistributions(byId("moment"), curves, { label: measure.selectedOptions[0].textContent, weight, cumulative, height: 240, range_um, legend: false });
  }

  for (const id of ["quantity", "time"]) onChoice(id, redraw);
  for (const id of ["moment-measure", "moment-weight", "moment-form"]) onChoice(id, () => pointAt(toX(shown[0], pointedX)));
  byId("whole").addEventListener("click", () => zoom(null));
  const asMade = runs.map((run) => ({ ...run }));
  addEventListener("newscans", ({ detail }) => {
    for (const added of detail) {
      const index = runs.findIndex((run) => run.name === added.name);
      if (index >= 0) Object.assign(runs[index], extended(asMade[index], unpackRun(added)));
    }
    redraw();
  });
  redraw();
}

if (plotted.trends.length) exploreTrends();
