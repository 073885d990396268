// Swaps the report's still Gantt chart for one that zooms, pans and names the bar under the pointer.
"use strict";

const byId = (id) => document.getElementById(id);
const chart = JSON.parse(byId("chart").textContent);
const canvas = Object.assign(document.createElement("canvas"), { role: "img", ariaLabel: "Gantt chart" });
const pen = canvas.getContext("2d");

const HINT = "Double-click or Ctrl + scroll to zoom, drag to pan, point at a bar for its times.";
const FONT = "11px system-ui, sans-serif";
const INK = getComputedStyle(document.body).color;
const AXIS = 24;
const machines = chart.machineNames.length;
const rowHeight = Math.min(36, Math.max(Math.min(12, 4000 / machines), 620 / machines));
const makespan = chart.end.reduce((latest, end) => Math.max(latest, end), 1);
const critical = new Set(chart.critical);

pen.font = FONT;
const widestName = chart.machineNames.reduce((widest, name) => Math.max(widest, pen.measureText(name).width), 0);

let from = 0; // The visible stretch of time, in ticks.
let span = makespan;
let chosenJob = -1;
let pending = false;

const gutter = () => Math.min(widestName + 12, canvas.clientWidth / 4);
const scale = () => (canvas.clientWidth - gutter() - 2) / span;
const timeAt = (x) => from + (x - gutter()) / scale();
const inUnits = (ticks) => String(Number((ticks / chart.ticksPerUnit).toPrecision(15)));

function show(newFrom, newSpan) {
  span = Math.min(makespan, Math.max(newSpan, Math.min(makespan, 5)));
  from = Math.min(makespan - span, Math.max(0, newFrom));
  if (!pending) requestAnimationFrame(draw);
  pending = true;
}

function zoom(factor, around = from + span / 2) {
  show(around - (around - from) / factor, span / factor);
}

function draw() {
  pending = false;
  const [width, height] = [canvas.clientWidth, machines * rowHeight];
  canvas.style.height = `${height + AXIS}px`;
  [canvas.width, canvas.height] = [width * devicePixelRatio, (height + AXIS) * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "center" });
  const [left, perTick] = [gutter(), scale()];
  const x = (ticks) => left + (ticks - from) * perTick;

  drawTimeAxis(x, width, height);
  chart.job.forEach((_, bar) => critical.has(bar) || drawBar(bar, x, left, width));
  critical.forEach((bar) => drawBar(bar, x, left, width));
  Object.assign(pen, { globalAlpha: 1, fillStyle: INK, textAlign: "right" });
  for (let row = 0; row < machines; row += Math.ceil(12 / rowHeight)) {
    pen.fillText(fitted(chart.machineNames[row], left - 8), left - 6, (row + 0.5) * rowHeight);
  }
}

function drawTimeAxis(x, width, height) {
  const rough = Math.max(1, (span * 90) / width);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  for (let mark = Math.ceil(from / step); mark * step <= from + span; mark++) {
    const [at, label] = [x(mark * step), inUnits(mark * step)];
    pen.fillStyle = "#e6eaef";
    pen.fillRect(at, 0, 1, height + 4);
    pen.fillStyle = "#5d6b7a";
    pen.fillText(label, Math.min(at, width - pen.measureText(label).width / 2), height + 15);
  }
}

function drawBar(bar, x, leftEdge, rightEdge) {
  const left = Math.max(leftEdge, x(chart.start[bar]));
  const width = Math.min(rightEdge, x(chart.end[bar])) - left;
  if (width <= 0) return;
  const job = chart.job[bar];
  const [top, height] = [(chart.machine[bar] + 0.1) * rowHeight, 0.8 * rowHeight];
  pen.globalAlpha = chosenJob < 0 || job === chosenJob ? 1 : 0.2;
  pen.fillStyle = job === chosenJob && width < 10 ? INK : chart.colours[job];
  pen.fillRect(left, top, width > 4 ? width - 0.7 : width + 0.3, height);
  pen.fillStyle = pen.strokeStyle = INK;
  if (critical.has(bar)) {
    pen.lineWidth = 1.5;
    pen.strokeRect(left, top, width, height);
  }
  if (width > 10 && rowHeight >= 11) {
    pen.fillText(fitted(chart.jobNames[job], width - 3), left + width / 2, top + height / 2 + 0.5);
  }
}

// A name cut to a width. A short one is left out instead, since part of a number would mislead.
function fitted(name, width) {
  const whole = pen.measureText(name).width;
  const letters = Math.floor((name.length * width) / whole) - 2;
  return whole <= width ? name : letters < 1 || name.length < 7 ? "" : `${name.slice(0, letters)}…`;
}

function describe({ offsetX, offsetY }) {
  const [time, row] = [timeAt(offsetX), Math.floor(offsetY / rowHeight)];
  const bar = chart.machine.findIndex((on, at) => on === row && chart.start[at] <= time && time < chart.end[at]);
  if (bar < 0 || offsetX < gutter()) return HINT;
  const job = chart.job[bar];
  return [
    `Job ${chart.jobNames[job]} on machine ${chart.machineNames[row]}`,
    `${inUnits(chart.start[bar])} to ${inUnits(chart.end[bar])}`,
    critical.has(bar) && "on the critical path",
    chart.tardiness[job] && `the job is ${inUnits(chart.tardiness[job])} late`,
  ].filter(Boolean).join(" · ");
}

function findJob({ target }) {
  const names = chart.jobNames.map((name) => name.toLowerCase());
  const wanted = target.value.trim().toLowerCase();
  chosenJob = names.indexOf(wanted);
  if (chosenJob < 0 && wanted) chosenJob = names.findIndex((name) => name.includes(wanted));
  if (chosenJob < 0) return show(0, makespan);
  const [start, end] = [chart.start[chart.job.indexOf(chosenJob)], chart.end[chart.job.lastIndexOf(chosenJob)]];
  show(start - 0.1 * (end - start), 1.2 * (end - start));
}

canvas.onpointermove = (event) => {
  if (event.buttons) show(from - event.movementX / scale(), span);
  else byId("detail").textContent = describe(event);
};
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 200), timeAt(event.offsetX));
};
canvas.ondblclick = (event) => zoom(3, timeAt(event.offsetX));
byId("in").onclick = () => zoom(2);
byId("out").onclick = () => zoom(0.5);
byId("whole").onclick = () => show(0, makespan);
byId("find").oninput = findJob;
onresize = () => show(from, span);

byId("still").replaceWith(canvas);
byId("controls").hidden = false;
byId("detail").textContent = HINT;
draw();
