"use strict";

const element = (id) => document.getElementById(id);
const { tracks, warnings, interval, judgements } = JSON.parse(element("data").textContent);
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
const count = (value, digits = 1) => value.toLocaleString("en-US", { maximumFractionDigits: digits });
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

// A gate on a percentile is a level line across the run.
function limits() {
  return (judgements[0]?.limits ?? []).map(({ rule, nanos }, i) => ({
    table: [[0, END], [nanos, nanos].map((value) => Math.max(FLOOR_NANOS, value))],
    label: rule,
    stroke: pick(WARM, i),
    dash: DASHES[1],
    width: 1,
    spanGaps: true,
    points: { show: false },
  }));
}

// A run's first and last intervals are used in part, so their rates are less sure. After the
// highest rate, a backlog would make lower rates look slow, so a run that rose to it ends there.
function againstRate() {
  return tracks.flatMap((track, i) => {
    const all = track.at.map((_, row) => row).filter((row) => row > 0 && track.offered[row] > 0 && track.p50[row] !== null).slice(0, -1);
    const peak = Math.max(...all.map((row) => track.offered[row]));
    const rose = track.offered[all[0]] < 0.8 * peak;
    const rows = rose ? all.slice(0, all.findLastIndex((row) => track.offered[row] > 0.95 * peak) + 1) : all;
    rows.sort((a, b) => track.offered[a] - track.offered[b]);
    if (rows.length < 2 || track.offered[rows.at(-1)] < 1.25 * track.offered[rows[Math.floor(rows.length / 10)]]) return [];
    // Each point needs an x of its own.
    const rates = rows.map((row, k) => track.offered[row] + k * 1e-6);
    return (alone ? ["p99", "p50"] : ["p99"]).map((key, k) => {
      const stroke = pick(COOL, alone ? 2 * k : i);
      const latencies = rows.map((row) => Math.max(FLOOR_NANOS, track[key][row]));
      return { table: [rates, latencies], label: named(track, key), stroke, fill: stroke, paths: () => null, points: { show: true, size: 6, width: 0, fill: stroke + "c0" } };
    });
  });
}

// Runs that are drawn together mostly share their stages, so those of the first are marked.
function markStages(u) {
  const stages = tracks.find((track) => track.stages.length)?.stages ?? [];
  const { ctx, bbox } = u;
  const place = (stage) => u.valToPos(stage.from / 1e6, "x", true);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
  ctx.clip();
  ctx.strokeStyle = ctx.fillStyle = getComputedStyle(document.documentElement).getPropertyValue("--muted");
  ctx.font = `${11 * devicePixelRatio}px system-ui, sans-serif`;
  ctx.textAlign = "left";
  ctx.textBaseline = "top";
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([3, 3]);
  stages.forEach((stage, i) => {
    ctx.beginPath();
    ctx.moveTo(place(stage), 0);
    ctx.lineTo(place(stage), bbox.top + bbox.height);
    if (i > 0) ctx.stroke();
    const label = /^\d+$/.test(stage.name) ? `stage ${stage.name}` : stage.name;
    const left = Math.max(bbox.left, place(stage)) + 4 * devicePixelRatio;
    const right = i + 1 < stages.length ? place(stages[i + 1]) : bbox.left + bbox.width;
    if (left + ctx.measureText(label).width < right) ctx.fillText(label, left, 0);
  });
  ctx.restore();
}

function curves() {
  const all = tracks.map((track, i) => ({
    table: [track.curve.map((_, step) => step / track.steps), track.curve.map((nanos) => Math.max(FLOOR_NANOS, nanos))],
    label: track.name || "Latency",
    stroke: pick(COOL, i),
  }));
  return all.filter((_, i) => tracks[i].timed);
}

const PANELS = {
  scatter: { parts: scatter, format: duration, height: 300, none: tracks.some((track) => track.timed) ? "Summaries hold no single hits." : "No request was sent." },
  percentiles: { parts: () => [...overTime({ p99: "p99", p95: "p95", p50: "p50" }, FLOOR_NANOS), ...limits()], format: duration },
  rates: { parts: () => overTime({ succeeded: "throughput", offered: "offered" }, 0), format: count, none: "The run is too short to show a rate." },
  inFlight: { parts: () => overTime({ inFlight: "in flight" }, 0), format: (value) => count(value, 2), none: "These results do not show it." },
  errors: { parts: errors, format: percent, none: "No hit failed." },
  lag: { parts: () => overTime({ maxLag: "max", meanLag: "mean" }, FLOOR_NANOS), format: duration, none: "These hits record no lag." },
  load: { parts: againstRate, format: duration, height: 260, across: { label: "Offered", show: (rate) => `${count(rate)}/s` }, none: "The offered rate hardly changed." },
  curve: { parts: curves, format: duration, height: 260, across: { label: "Percentile", show: percentile }, byNines: true, none: "No request was sent." },
};

const streamed = (keys) => Object.fromEntries(Object.entries(keys).filter(([key]) => tracks.some((track) => track[key].length)));
if (tracks.some((track) => track.first_event50.length)) {
  const gaps = { max_gap50: "gap p50", max_gap99: "gap p99", per_token50: "token p50", per_token99: "token p99" };
  PANELS.firstEvent = { parts: () => overTime({ first_event50: "p50", first_event99: "p99" }, FLOOR_NANOS), format: duration };
  PANELS.gaps = { parts: () => overTime(streamed(gaps), FLOOR_NANOS), format: duration, none: "No stream had two events." };
} else {
  element("streams").remove();
}

const END = Math.max(...tracks.map((track) => Math.max(track.last, track.at.at(-1) ?? 0))) / 1e6 || 1;
const charts = {};
const shown = new Map();
let zoom = null;

function zoomTo(range) {
  zoom = range;
  element("reset").disabled = !zoom;
  for (const [id, chart] of Object.entries(charts)) {
    if (!PANELS[id].across) chart.setScale("x", zoom ?? { min: 0, max: END });
  }
}

function options(id, parts) {
  const { format, height = 200, byNines, across = { label: "Time", show: seconds } } = PANELS[id];
  const timed = !PANELS[id].across;
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
  const line = { stroke: colour("--grid"), width: 1 };
  const axis = { stroke: colour("--muted"), grid: line, ticks: line };
  const each = (show) => (_, ticks) => ticks.map((tick) => (tick === null ? "" : show(tick)));
  const legend = (show) => (_, value) => (value === null || value === undefined ? "" : show(value));
  const log = format === duration && element("log").checked;
  const select = (u) => u.select.width > 0 && zoomTo({ min: u.posToVal(u.select.left, "x"), max: u.posToVal(u.select.left + u.select.width, "x") });
  return {
    width: element(id).clientWidth,
    height,
    padding: [16, 28, 0, 0],
    scales: {
      x: !timed ? { time: false } : { time: false, range: () => (zoom ? [zoom.min, zoom.max] : [0, END]) },
      y: log ? { distr: 3, range: (_, min, max) => (max ? uPlot.rangeLog(min, max * 1.01, 10, false) : [1, 10]) } : { range: (_, min, max) => [0, (max || 1) * 1.08] },
    },
    axes: [
      { ...axis, space: 80, size: 32, values: each(across.show), ...(byNines && { incrs: [0.5, 1, 2], filter: (_, ticks) => ticks.map((tick) => (tick % 1 ? null : tick)) }) },
      { ...axis, size: 72, values: each(format) },
    ],
    series: [
      { label: across.label, value: legend(across.show) },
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
      drag: { x: timed, setScale: false },
      hover: { prox: 30, skip: [undefined, null] },
      ...(timed && { sync: { key: "time", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } } }),
      bind: { dblclick: () => () => zoomTo(null) },
    },
    hooks: {
      draw: timed ? [markStages] : [],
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

function showGates() {
  for (const { name, passed, verdicts, caveats } of judgements) {
    const heading = element("gates").appendChild(document.createElement("h2"));
    heading.textContent = `${name ? `${name}: gates` : "Gates"} ${passed ? "passed" : "failed"}`;
    heading.className = passed ? "PASS" : "FAIL";
    const rows = element("gates").appendChild(document.createElement("table"));
    for (const cells of [...verdicts.map(({ word, rule, measured }) => [word, rule, measured]), ...caveats.map((caveat) => ["WARN", caveat])]) {
      const row = rows.insertRow();
      for (const text of cells) row.insertCell().textContent = text;
      row.cells[0].className = cells[0];
      row.cells[1].colSpan = 4 - cells.length;
    }
  }
}

function summarise() {
  tracks.forEach((track, i) => {
    const row = element("figures").insertRow();
    const { name, began, requests, failures, timed, rate, throughput, mean, percentiles } = track;
    const counts = [count(requests), `${count(rate)}/s`, `${count(throughput)}/s`, share(requests - failures, requests)];
    for (const text of [name || "all", began.replace("T", " ").replace("Z", ""), ...counts, ...[mean, ...percentiles].map((nanos) => (timed ? duration(nanos) : "-"))]) {
      row.insertCell().textContent = text;
    }
    row.cells[0].style.borderLeftColor = pick(COOL, i);
  });
  for (const warning of warnings) element("warnings").appendChild(document.createElement("li")).textContent = warning;
  const total = (value) => count(sum(tracks.map(value)));
  const slowest = Math.max(...tracks.map((track) => track.percentiles.at(-1)));
  element("summary").textContent = `${total((track) => track.requests)} hits, ${total((track) => track.failures)} failed${tracks.some((track) => track.timed) ? `, slowest ${duration(slowest)}` : ""}`;
  const drawn = total((track) => track.ok.at.length + track.error.at.length);
  element("drawn").textContent = drawn === total((track) => track.timed) || drawn === "0" ? "" : `${drawn} drawn, with outliers preferred`;
  for (const width of document.querySelectorAll(".interval")) width.textContent = duration(interval);
}

element("dark").checked = matchMedia("(prefers-color-scheme: dark)").matches;
for (const id of ["log", "average", "dark"]) element(id).addEventListener("change", draw);
element("reset").addEventListener("click", () => zoomTo(null));
addEventListener("resize", () => Object.entries(charts).forEach(([id, chart]) => chart.setSize({ width: element(id).clientWidth, height: chart.height })));
summarise();
showGates();
draw();
