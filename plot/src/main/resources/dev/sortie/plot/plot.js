"use strict";

const element = (id) => document.getElementById(id);
const lines = JSON.parse(element("data").textContent);

// Successes are cool and errors warm, in both themes.
const OK_COLOURS = ["#2f7ed8", "#12a594", "#8a63d2", "#5aa832", "#1fb2d6", "#7d8ba1"];
const ERROR_COLOURS = ["#e5484d", "#f08c00", "#d6409f", "#b8692e"];

// A log scale has no place for zero.
const FLOOR_MS = 0.000001;

let chart = null;
let zoom = null;
const hidden = new Set();

function duration(ms) {
  const [value, unit] =
    ms >= 1000 ? [ms / 1000, "s"] : ms >= 1 || ms === 0 ? [ms, "ms"] : ms >= 0.001 ? [ms * 1e3, "µs"] : [ms * 1e6, "ns"];
  return `${Number(value.toPrecision(4))} ${unit}`;
}

const seconds = (value) => `${Number(value.toFixed(6))} s`;
const sum = (values) => values.reduce((total, value) => total + value, 0);

// The chart has one value for each time, so of hits in the same microsecond the slowest stays.
function table(micros, values) {
  const xs = [];
  const ys = [];
  micros.forEach((at, i) => {
    if (values[i] === null) return;
    if (xs.at(-1) !== at / 1e6) {
      xs.push(at / 1e6);
      ys.push(FLOOR_MS);
    }
    ys[ys.length - 1] = Math.max(ys.at(-1), values[i] / 1e6);
  });
  return [xs, ys];
}

// Each point carries the count and sum of the hits that it stands for, so this is the mean of all
// hits in the window, and not of the outliers that downsampling prefers.
function movingAverage(line, windowSeconds) {
  let first = 0;
  let hits = 0;
  let total = 0;
  return line.at.map((at, i) => {
    hits += line.hits[i];
    total += line.sum[i];
    for (; line.at[first] <= at - windowSeconds * 1e6; first++) {
      hits -= line.hits[first];
      total -= line.sum[first];
    }
    return hits > 0 ? total / hits : null;
  });
}

function content() {
  const windowSeconds = Number(element("average").value);
  const used = { true: 0, false: 0 };
  const dots = [];
  const averages = [];
  for (const line of lines) {
    const palette = line.ok ? OK_COLOURS : ERROR_COLOURS;
    const colour = palette[used[line.ok]++ % palette.length];
    const label = (line.attack ? `${line.attack}: ` : "") + (line.ok ? "OK" : "ERROR");
    const common = { stroke: colour, fill: colour, value: (_, ms) => (ms === null ? "" : duration(ms)) };
    const fill = colour + (windowSeconds ? "40" : "c0");
    const points = { show: true, size: line.ok ? 4 : 6, width: 0, fill };
    dots.push({ table: table(line.at, line.latency), series: { ...common, label, paths: () => null, points } });
    if (windowSeconds) {
      const series = { ...common, label: `${label}, average`, fill: undefined, width: 2, spanGaps: true, points: { show: false } };
      averages.push({ table: table(line.at, movingAverage(line, windowSeconds)), series });
    }
  }
  return [...dots, ...averages];
}

function size() {
  return { width: element("chart").clientWidth, height: Math.max(260, innerHeight - 170) };
}

function draw() {
  document.documentElement.classList.toggle("dark", element("dark").checked);
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
  const line = { stroke: colour("--grid"), width: 1 };
  const axis = { stroke: colour("--muted"), grid: line, ticks: line };
  const log = element("log").checked;
  const parts = content();
  const data = uPlot.join(parts.map((part) => part.table));
  const end = data[0].at(-1);
  const wanted = zoom;
  chart?.destroy();
  chart = new uPlot(
    {
      ...size(),
      padding: [12, 24, 0, 0],
      scales: {
        x: { time: false, range: (_, min, max) => (min < max ? [min, max] : [0, Math.max(1, 2 * max)]) },
        y: log ? { distr: 3 } : { range: (_, min, max) => [0, (max || 1) * 1.05] },
      },
      axes: [
        { ...axis, label: "Time since the attack began", space: 80, values: (_, ticks) => ticks.map(seconds) },
        { ...axis, label: "Latency", size: 70, values: (_, ticks) => ticks.map((ms) => (ms === null ? "" : duration(ms))) },
      ],
      series: [
        { label: "Time", value: (_, at) => (at === null ? "" : seconds(at)) },
        ...parts.map(({ series }) => ({ ...series, show: !hidden.has(series.label) })),
      ],
      cursor: { hover: { prox: 30, skip: [undefined, null] } },
      hooks: {
        setSeries: [(u, i) => i !== null && hidden[u.series[i].show ? "delete" : "add"](u.series[i].label)],
        setScale: [
          (u) => {
            const { min, max } = u.scales.x;
            zoom = min > data[0][0] || max < end ? { min, max } : null;
            element("reset").disabled = !zoom;
          },
        ],
      },
    },
    data,
    element("chart"),
  );
  if (wanted) chart.setScale("x", wanted);
}

function summarise() {
  const count = (some) => sum(some.map((line) => sum(line.hits))).toLocaleString("en-US");
  const slowest = lines.flatMap((line) => line.latency).reduce((a, b) => Math.max(a, b));
  const drawn = sum(lines.map((line) => line.at.length)).toLocaleString("en-US");
  element("summary").textContent =
    `${count(lines)} hits, ${count(lines.filter((line) => !line.ok))} failed, slowest ${duration(slowest / 1e6)}` +
    (drawn === count(lines) ? "" : `; ${drawn} drawn, with outliers preferred`);
}

element("dark").checked = matchMedia("(prefers-color-scheme: dark)").matches;
for (const id of ["log", "average", "dark"]) element(id).addEventListener("change", draw);
element("reset").addEventListener("click", () => {
  zoom = null;
  draw();
});
addEventListener("resize", () => chart.setSize(size()));
summarise();
draw();
