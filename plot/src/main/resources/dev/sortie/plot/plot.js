"use strict";

const element = (id) => document.getElementById(id);
const { tracks, warnings, interval } = JSON.parse(element("data").textContent);
const alone = tracks.length === 1;

// Successes are cool and errors warm, in both themes.
const COOL = ["#2f7ed8", "#12a594", "#8a63d2", "#5aa832", "#1fb2d6", "#7d8ba1", "#a39a12", "#4053d3"];
const WARM = ["#e5484d", "#f08c00", "#d6409f", "#b8692e", "#c9a400", "#99607a"];
const DASHES = [[], [7, 4], [2, 3]];
const pick = (palette, i) => palette[i % palette.length];

// A log scale has no place for zero.
const FLOOR_NANOS = 1;

function duration(nanos) {
  const [scale, unit] = nanos >= 1e9 ? [1e9, "s"] : nanos >= 1e6 || nanos === 0 ? [1e6, "ms"] : nanos >= 1e3 ? [1e3, "µs"] : [1, "ns"];
  return `${Number((nanos / scale).toPrecision(4))} ${unit}`;
}

const seconds = (value) => `${Number(value.toFixed(6))} s`;
const count = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 1 });
const percent = (value) => `${Number(value.toPrecision(4))}%`;
const percentile = (nines) => (nines === 0 ? "min" : `p${Number((100 - 100 * 10 ** -nines).toFixed(Math.ceil(nines)))}`);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const named = (track, what) => (track.name ? `${track.name}: ${what}` : what);

// A chart has one value for each time, so of hits in the same microsecond the slowest stays.
function table(micros, values, floor) {
  const xs = [];
  const ys = [];
  micros.forEach((at, i) => {
    const value = values[i] === null ? null : Math.max(floor, values[i]);
    if (xs.at(-1) !== at / 1e6) {
      xs.push(at / 1e6);
      ys.push(value);
    } else if (value > ys.at(-1)) {
      ys[ys.length - 1] = value;
    }
  });
  return [xs, ys];
}

// Each point carries the count and sum of the hits that it stands for, so this is the mean of all
// hits in the window, and not of the outliers that downsampling prefers.
function movingAverage(dots, windowSeconds) {
  let first = 0;
  let hits = 0;
  let total = 0;
  return dots.at.map((at, i) => {
    hits += dots.hits[i];
    total += dots.sum[i];
    for (; dots.at[first] <= at - windowSeconds * 1e6; first++) {
      hits -= dots.hits[first];
      total -= dots.sum[first];
    }
    return hits > 0 ? total / hits : null;
  });
}

function scatter() {
  const windowSeconds = Number(element("average").value);
  const parts = [];
  const averages = [];
  tracks.forEach((track, i) => {
    for (const [dots, word, stroke, size] of [[track.ok, "OK", pick(COOL, i), 4], [track.error, "ERROR", pick(WARM, i), 6]]) {
      if (!dots.at.length) continue;
      const label = named(track, word);
      const points = { show: true, size, width: 0, fill: stroke + (windowSeconds ? "40" : "c0") };
      parts.push({ table: table(dots.at, dots.latency, FLOOR_NANOS), label, stroke, fill: stroke, paths: () => null, points });
      if (windowSeconds) {
        const mean = table(dots.at, movingAverage(dots, windowSeconds), FLOOR_NANOS);
        averages.push({ table: mean, label: `${label}, average`, stroke, width: 2, spanGaps: true, points: { show: false } });
      }
    }
  });
  return [...parts, ...averages];
}

// One track's lines differ by colour. Several tracks each have a colour, and their lines differ by
// dash; past three tracks only the first line of each starts out shown.
function overTime(keys, floor) {
  return tracks.flatMap((track, i) =>
    Object.entries(keys)
      .filter(([key]) => track[key].some((value) => value !== null))
      .map(([key, word], k) => ({
        table: table(track.at, track[key], floor),
        label: named(track, word),
        stroke: pick(COOL, alone ? k : i),
        dash: alone && key !== "offered" ? [] : DASHES[k],
        show: k === 0 || tracks.length <= 3,
      })),
  );
}

function errors() {
  const all = tracks.flatMap((track) => track.causes.map((cause) => ({ table: table(track.at, cause.percents, 0), label: named(track, cause.name) })));
  return all.map((part, i) => ({ ...part, stroke: pick(WARM, i), fill: pick(WARM, i) + "30" }));
}

function curves() {
  return tracks.map((track, i) => ({
    table: [track.curve.map((_, step) => step / track.steps), track.curve.map((nanos) => Math.max(FLOOR_NANOS, nanos))],
    label: track.name || "Latency",
    stroke: pick(COOL, i),
  }));
}

const PANELS = {
  scatter: { parts: scatter, format: duration, height: 300, none: "Summaries hold no single hits." },
  percentiles: { parts: () => overTime({ p99: "p99", p95: "p95", p50: "p50" }, FLOOR_NANOS), format: duration },
  rates: { parts: () => overTime({ succeeded: "throughput", offered: "offered" }, 0), format: count, none: "The run is too short to show a rate." },
  errors: { parts: errors, format: percent, none: "No hit failed." },
  lag: { parts: () => overTime({ maxLag: "max", meanLag: "mean" }, FLOOR_NANOS), format: duration, none: "These hits record no lag." },
  curve: { parts: curves, format: duration, height: 260, byNines: true },
};

const END = Math.max(...tracks.map((track) => Math.max(track.last, track.at.at(-1) ?? 0))) / 1e6 || 1;
const charts = {};
const shown = new Map();
let zoom = null;

function zoomTo(range) {
  zoom = range;
  element("reset").disabled = !zoom;
  for (const [id, chart] of Object.entries(charts)) {
    if (!PANELS[id].byNines) chart.setScale("x", zoom ?? { min: 0, max: END });
  }
}

function options(id, parts) {
  const { format, height = 200, byNines } = PANELS[id];
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
  const line = { stroke: colour("--grid"), width: 1 };
  const axis = { stroke: colour("--muted"), grid: line, ticks: line };
  const each = (show) => (_, ticks) => ticks.map((tick) => (tick === null ? "" : show(tick)));
  const legend = (show) => (_, value) => (value === null || value === undefined ? "" : show(value));
  const across = byNines ? percentile : seconds;
  const log = format === duration && element("log").checked;
  const select = (u) => u.select.width > 0 && zoomTo({ min: u.posToVal(u.select.left, "x"), max: u.posToVal(u.select.left + u.select.width, "x") });
  return {
    width: element(id).clientWidth,
    height,
    padding: [10, 28, 0, 0],
    scales: {
      x: byNines ? { time: false } : { time: false, range: () => (zoom ? [zoom.min, zoom.max] : [0, END]) },
      y: log ? { distr: 3, range: (_, min, max) => (max ? uPlot.rangeLog(min, max * 1.01, 10, false) : [1, 10]) } : { range: (_, min, max) => [0, (max || 1) * 1.08] },
    },
    axes: [
      { ...axis, space: 80, size: 32, values: each(across), ...(byNines && { incrs: [0.5, 1, 2], filter: (_, ticks) => ticks.map((tick) => (tick % 1 ? null : tick)) }) },
      { ...axis, size: 72, values: each(format) },
    ],
    series: [
      { label: byNines ? "Percentile" : "Time", value: legend(across) },
      ...parts.map(({ table: [xs], ...series }) => ({
        width: 1.6,
        points: { show: xs.length < 3 },
        ...series,
        value: legend(format),
        show: shown.get(id + series.label) ?? series.show ?? true,
      })),
    ],
    legend: { markers: { dash: (u, i) => ["solid", "dashed", "dotted"][Math.max(0, DASHES.indexOf(parts[i - 1]?.dash))] } },
    cursor: {
      drag: { x: !byNines, setScale: false },
      hover: { prox: 30, skip: [undefined, null] },
      ...(!byNines && { sync: { key: "time", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } } }),
      bind: { dblclick: () => () => zoomTo(null) },
    },
    hooks: {
      setSeries: [(u, i) => i !== null && shown.set(id + u.series[i].label, u.series[i].show)],
      setSelect: [
        (u) => {
          select(u);
          u.setSelect({ width: 0, height: 0 }, false);
        },
      ],
    },
  };
}

function draw() {
  document.documentElement.classList.toggle("dark", element("dark").checked);
  for (const [id, panel] of Object.entries(PANELS)) {
    const parts = panel.parts();
    charts[id]?.destroy();
    element(id).textContent = parts.length ? "" : panel.none;
    if (parts.length) charts[id] = new uPlot(options(id, parts), uPlot.join(parts.map((part) => part.table)), element(id));
  }
}

// Only all is 100%.
function share(part, whole) {
  const percent = (100 * part) / whole;
  let digits = 2;
  while (percent % 100 && Number(percent.toFixed(digits)) % 100 === 0) digits++;
  return `${percent.toFixed(digits)}%`;
}

function summarise() {
  tracks.forEach((track, i) => {
    const row = element("figures").insertRow();
    const { name, began, requests, failures, rate, throughput, mean, percentiles } = track;
    const counts = [count(requests), `${count(rate)}/s`, `${count(throughput)}/s`, share(requests - failures, requests)];
    for (const text of [name || "all", began.replace("T", " ").replace("Z", ""), ...counts, ...[mean, ...percentiles].map(duration)]) {
      row.insertCell().textContent = text;
    }
    row.cells[0].style.borderLeftColor = pick(COOL, i);
  });
  for (const warning of warnings) element("warnings").appendChild(document.createElement("li")).textContent = warning;
  const total = (value) => count(sum(tracks.map(value)));
  const slowest = Math.max(...tracks.map((track) => track.percentiles.at(-1)));
  element("summary").textContent = `${total((track) => track.requests)} hits, ${total((track) => track.failures)} failed, slowest ${duration(slowest)}`;
  const drawn = total((track) => track.ok.at.length + track.error.at.length);
  element("drawn").textContent = drawn === total((track) => track.requests) || drawn === "0" ? "" : `${drawn} drawn, with outliers preferred`;
  for (const width of document.querySelectorAll(".interval")) width.textContent = duration(interval);
}

element("dark").checked = matchMedia("(prefers-color-scheme: dark)").matches;
for (const id of ["log", "average", "dark"]) element(id).addEventListener("change", draw);
element("reset").addEventListener("click", () => zoomTo(null));
addEventListener("resize", () => Object.entries(charts).forEach(([id, chart]) => chart.setSize({ width: element(id).clientWidth, height: chart.height })));
summarise();
draw();
