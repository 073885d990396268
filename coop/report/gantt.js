// Swaps the report's still Gantt chart for one that zooms, pans and names the bar under the pointer.
"use strict";

const byId = (id) => document.getElementById(id);
const chart = JSON.parse(byId("chart").textContent);
const canvas = Object.assign(document.createElement("canvas"), { role: "img", ariaLabel: "Gantt chart" });
const pen = canvas.getContext("2d");

const HINT = "Double-click or Ctrl + scroll to zoom, drag to pan, point at a bar for its times.";
const FONT = "11px system-ui, sans-serif";
const INK = getComputedStyle(document.body).color;
const colourOf = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const [SETUP, DOWNTIME, NOW, BLOCKED] = ["setup", "downtime", "now", "blocked"].map(colourOf);
const AXIS = 24;
const machines = chart.machineNames.length;
const rowHeight = Math.min(36, Math.max(Math.min(14, 4000 / machines), 620 / machines));
const [begin, finish] = chart.extent;
const whole = finish - begin;
const { calendar } = chart;
const critical = new Set(chart.critical);

pen.font = FONT;
const widestName = chart.machineNames.reduce((widest, name) => Math.max(widest, pen.measureText(name).width), 0);

let from = begin; // The visible stretch of time, in ticks.
let span = whole;
let chosenJob = -1;
let pending = false;

const gutter = () => Math.min(widestName + 12, canvas.clientWidth / 4);
const scale = () => (canvas.clientWidth - gutter() - 2) / span;
const timeAt = (x) => from + (x - gutter()) / scale();
const inUnits = (ticks) => String(Number((ticks / chart.ticksPerUnit).toPrecision(15)));
const length = (ticks) => inUnits(ticks) + (calendar ? ` ${calendar.unit}` : "");

function dateText(seconds) {
  const date = new Date(1000 * seconds);
  return `${date.toUTCString().slice(0, 3)} ${date.toISOString().slice(0, 16).replace("T", " ")}`;
}

function show(newFrom, newSpan) {
  span = Math.min(whole, Math.max(newSpan, 5));
  from = Math.min(finish - span, Math.max(begin, newFrom));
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
  pen.fillStyle = "#c4ccd6";
  chart.centres.forEach((centre, row) => {
    if (row && centre !== chart.centres[row - 1]) pen.fillRect(0, row * rowHeight - 0.5, width, 1);
  });
  // The part of a stretch of time that is in view, as a rectangle that takes a share of its row's height.
  const box = (row, start, end, share) => {
    const edge = Math.max(left, x(start));
    return [edge, (row + (1 - share) / 2) * rowHeight, Math.min(width, x(end)) - edge, share * rowHeight];
  };
  chart.downtime.forEach((stop) => drawDowntime(...box(...stop, 0.8)));
  pen.fillStyle = BLOCKED;
  chart.blocked.map((wait) => box(...wait, 0.4)).forEach((area) => area[2] > 0 && pen.fillRect(...area));
  chart.setup.forEach((_, bar) => drawSetup(bar, box));
  chart.job.forEach((_, bar) => critical.has(bar) || drawBar(bar, box));
  critical.forEach((bar) => drawBar(bar, box));
  Object.assign(pen, { globalAlpha: 1, fillStyle: NOW });
  if (chart.now !== null && chart.now >= from) pen.fillRect(x(chart.now) - 1, 0, 2, height + 4);
  Object.assign(pen, { fillStyle: INK, textAlign: "right" });
  for (let row = 0; row < machines; row += Math.ceil(12 / rowHeight)) {
    pen.fillText(fitted(chart.machineNames[row], left - 8), left - 6, (row + 0.5) * rowHeight);
  }
}

function numberMarks(width) {
  const rough = Math.max(1, (span * 90) / width);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const marks = [];
  for (let mark = Math.ceil(from / step); mark * step <= from + span; mark++) {
    marks.push([mark * step, inUnits(mark * step)]);
  }
  return marks;
}

function dateMarks(width) {
  const inView = calendar.marks.map((marks) => marks.filter(([time]) => from <= time && time <= from + span));
  return inView.find((marks) => marks.length <= width / 120);
}

function drawTimeAxis(x, width, height) {
  let free = 0; // Working days differ in length, so two dates may fall close together.
  for (const [time, label] of calendar ? dateMarks(width) : numberMarks(width)) {
    const half = pen.measureText(label).width / 2;
    const middle = Math.max(half, Math.min(x(time), width - half));
    pen.fillStyle = "#e6eaef";
    pen.fillRect(x(time), 0, 1, height + 4);
    if (middle - half < free) continue;
    pen.fillStyle = "#5d6b7a";
    pen.fillText(label, middle, height + 15);
    free = middle + half + 8;
  }
}

function drawDowntime(left, top, width, height) {
  if (width <= 0) return;
  Object.assign(pen, { strokeStyle: DOWNTIME, lineWidth: 0.8 });
  pen.save();
  pen.beginPath();
  pen.rect(left, top, width, height);
  pen.stroke();
  pen.clip();
  for (let at = left - height; at < left + width; at += 4) {
    pen.moveTo(at, top + height);
    pen.lineTo(at + height, top);
  }
  pen.stroke();
  pen.restore();
}

function drawSetup(bar, box) {
  const start = chart.setupStart[bar];
  const [left, top, width, height] = box(chart.machine[bar], start, start + chart.setup[bar], 0.4);
  if (width <= 0) return;
  Object.assign(pen, { fillStyle: SETUP, globalAlpha: chosenJob < 0 || chart.job[bar] === chosenJob ? 1 : 0.2 });
  pen.fillRect(left, top, width, height);
}

function drawBar(bar, box) {
  const [left, top, width, height] = box(chart.machine[bar], chart.start[bar], chart.end[bar], 0.8);
  if (width <= 0) return;
  const job = chart.job[bar];
  pen.globalAlpha = chosenJob < 0 || job === chosenJob ? 1 : 0.2;
  pen.fillStyle = job === chosenJob && width < 10 ? INK : chart.colours[job];
  pen.fillRect(left, top, width > 4 ? width - 0.7 : width + 0.3, height);
  pen.fillStyle = pen.strokeStyle = INK;
  if (critical.has(bar)) {
    pen.lineWidth = 1.5;
    pen.strokeRect(left, top, width, height);
  }
  if (width > 10 && rowHeight >= 11) {
    const name = fitted(chart.jobNames[job], width - 3, chart.tellingLengths[job]);
    pen.fillText(name, left + width / 2, top + height / 2 + 0.5);
  }
}

// A name cut to a width. A short one is left out instead, since part of a number would mislead.
function fitted(name, width, fewestLetters = 1) {
  const needed = pen.measureText(name).width;
  const letters = Math.floor((name.length * width) / needed) - 2;
  return needed <= width ? name : letters < fewestLetters || name.length < 7 ? "" : `${name.slice(0, letters)}…`;
}

function describe({ offsetX, offsetY }) {
  if (offsetX < gutter()) return HINT;
  const [time, row] = [timeAt(offsetX), Math.floor(offsetY / rowHeight)];
  const covers = (on, start, end) => on === row && start <= time && time < end;
  const bar = chart.machine.findIndex((on, at) => covers(on, chart.start[at], chart.end[at])
    || covers(on, chart.setupStart[at], chart.setupStart[at] + chart.setup[at]));
  if (bar >= 0) return describeBar(bar);
  const stop = chart.downtime.findIndex((each) => covers(...each));
  if (stop < 0) return HINT;
  const [start, end] = calendar ? calendar.downtime[stop].map(dateText) : chart.downtime[stop].slice(1).map(inUnits);
  return `Machine ${chart.machineNames[row]} is down · ${start} to ${end}`;
}

function describeBar(bar) {
  const job = chart.job[bar];
  const when = (side) => (calendar ? dateText(calendar[side][bar]) : inUnits(chart[side][bar]));
  return [
    `Job ${chart.jobNames[job]} on machine ${chart.machineNames[chart.machine[bar]]}`,
    `${when("start")} to ${when("end")}`,
    chart.setup[bar] && `after a setup of ${length(chart.setup[bar])}`,
    critical.has(bar) && "on the critical path",
    chart.tardiness[job] && `the job is ${length(chart.tardiness[job])} late`,
  ].filter(Boolean).join(" · ");
}

function findJob({ target }) {
  const names = chart.jobNames.map((name) => name.toLowerCase());
  const wanted = target.value.trim().toLowerCase();
  chosenJob = names.indexOf(wanted);
  if (chosenJob < 0 && wanted) chosenJob = names.findIndex((name) => name.includes(wanted));
  if (chosenJob < 0) return show(begin, whole);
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
byId("whole").onclick = () => show(begin, whole);
byId("find").oninput = findJob;
onresize = () => show(from, span);

byId("still").replaceWith(canvas);
byId("controls").hidden = false;
byId("detail").textContent = HINT;
draw();
