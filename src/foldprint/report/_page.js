"use strict";
// The protein viewer. Users' text reaches the page as text nodes only, never as markup.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const proteins = data.proteins;
const [BLUE, RED, ORANGE, GREY, INK, PALE] = ["#0072B2", "#D55E00", "#E69F00", "#B4B9BF", "#30363D", "#FBF3C4"];
const MOST_LISTED = 200;
let chosen = -1;

function add(parent, tag, attributes = {}, text = null) {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== null) node.textContent = text;
  return parent.appendChild(node);
}

const indices = (list) => [...list.keys()];
const most = (values, start = -Infinity) => values.reduce((a, b) => Math.max(a, b), start);
const least = (values, start = Infinity) => values.reduce((a, b) => Math.min(a, b), start);
const linear = (from, to, low, high) => (value) => low + ((value - from) / (to - from || 1)) * (high - low);
const shown = (value) => (value && Math.abs(value) < 1e-3 ? value.toExponential(1) : `${value ?? ""}`);

function ticks(from, to, count) {
  const rough = (to - from || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(6));
}

// The rows of a table of columns that belong to one protein, as objects.
function rowsOf(columns, protein) {
  const rows = [];
  for (let i = columns.protein.indexOf(protein); i >= 0; i = columns.protein.indexOf(protein, i + 1)) {
    rows.push(Object.fromEntries([["row", i], ...Object.entries(columns).map(([name, cells]) => [name, cells[i]])]));
  }
  return rows;
}

function colourOf(significant, value) {
  if (significant === undefined) return INK;
  return !significant ? GREY : value === undefined ? INK : value < 0 ? BLUE : RED;
}

function canvasOf(id, height) {
  const canvas = $(id);
  const width = canvas.clientWidth;
  const ratio = Math.max(2, window.devicePixelRatio);
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  return [pen, width];
}

function offer(select, options) {
  const before = select.value;
  select.replaceChildren();
  for (const [value, label] of options) add(select, "option", { value }, label).selected = `${value}` === before;
  select.hidden = !options.length;
}

// The table

const HEADINGS = Object.entries({
  protein: "Protein", gene: "Gene", description: "Description", n_lip: "LiP", n_footprint: "Footprint",
  n_crosslink: "Links", least_q: "Least q", n_sites: "Sites",
}).filter(([name]) => proteins[name].some((cell) => cell !== null));
const isNumber = (name) => name.startsWith("n_") || name === "least_q";
const searchable = indices(proteins.protein).map((i) =>
  [proteins.protein[i], proteins.gene[i], proteins.description[i]].join(" ").toLowerCase());
const order = { by: null, sign: 1 };

function listed() {
  const words = $("search").value.toLowerCase().split(/\s+/);
  const rows = indices(searchable).filter((i) => words.every((word) => searchable[i].includes(word)));
  if (!order.by) return rows;
  const cells = proteins[order.by];
  return rows.sort((a, b) =>
    (cells[a] === null) - (cells[b] === null) || order.sign * ((cells[a] > cells[b]) - (cells[a] < cells[b])));
}

function drawList() {
  const rows = listed();
  $("count").textContent = `${rows.length > MOST_LISTED ? `The first ${MOST_LISTED} of ` : ""}${rows.length} ${rows.length === 1 ? "protein" : "proteins"}`;
  const scrolled = $("list").scrollTop;
  $("list").replaceChildren();
  const table = add($("list"), "table");
  const head = add(add(table, "thead"), "tr");
  for (const [name, heading] of HEADINGS) {
    const arrow = order.by === name ? (order.sign > 0 ? " ▲" : " ▼") : "";
    add(head, "th", { class: isNumber(name) ? "number" : "" }, heading + arrow).onclick = () => {
      order.sign = order.by === name ? -order.sign : name.startsWith("n_") ? -1 : 1;
      order.by = name;
      drawList();
    };
  }
  const body = add(table, "tbody");
  for (const i of rows.slice(0, MOST_LISTED)) {
    const row = add(body, "tr", { class: `${proteins.significant[i] ? "changed" : ""} ${i === chosen ? "chosen" : ""}` });
    for (const [name] of HEADINGS) {
      const text = isNumber(name) ? shown(proteins[name][i]) : proteins[name][i] ?? "";
      add(row, "td", { class: isNumber(name) ? "number" : "", title: text }, text);
    }
    row.onclick = () => choose(i);
  }
  $("list").scrollTop = scrolled;
}

// The volcano plot

const volcano = { points: [], picture: null };

function drawVolcano() {
  const track = data.tracks[$("volcano-of").value];
  const { value, p, significant, mirror } = track.rows;
  const rows = indices(p).filter((i) => p[i] !== null && value[i] !== null && !mirror?.[i]);
  const height = (i) => -Math.log10(Math.max(p[i], 1e-300));
  const [pen, width] = canvasOf("volcano", 280);
  const reach = 1.08 * most(rows.map((i) => Math.abs(value[i])), 1e-3);
  const top = 1.06 * most(rows.map(height), 1);
  const [x, y] = [linear(-reach, reach, 40, width - 8), linear(0, top, 242, 8)];
  Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: INK, strokeStyle: INK, textAlign: "center" });
  pen.stroke(new Path2D(`M40 8V242H${width - 8}`));
  for (const tick of ticks(-reach, reach, 6)) pen.fillText(tick, x(tick), 256);
  for (const tick of ticks(0, top, 5)) pen.fillText(tick, 28, y(tick) + 4);
  pen.fillText(track.axis, (width + 32) / 2, 274, width - 40);
  pen.rotate(-Math.PI / 2);
  pen.fillText("−log₁₀ P", -125, 11);
  pen.rotate(Math.PI / 2);
  volcano.points = rows.sort((a, b) => significant[a] - significant[b]).map((i) => ({ i, x: x(value[i]), y: y(height(i)) }));
  pen.globalAlpha = 0.7;
  for (const point of volcano.points) {
    pen.fillStyle = colourOf(significant[point.i], value[point.i]);
    pen.beginPath();
    pen.arc(point.x, point.y, 2.2, 0, 7);
    pen.fill();
  }
  pen.globalAlpha = 1;
  volcano.picture = pen.getImageData(0, 0, $("volcano").width, $("volcano").height);
  ringChosen();
}

function ringChosen() {
  if (!volcano.picture) return;
  const pen = $("volcano").getContext("2d");
  const { protein } = data.tracks[$("volcano-of").value].rows;
  pen.putImageData(volcano.picture, 0, 0);
  for (const point of volcano.points.filter(({ i }) => protein[i] === chosen)) {
    pen.beginPath();
    pen.arc(point.x, point.y, 3, 0, 7);
    pen.stroke();
  }
}

function pickPoint(event) {
  const away = (point) => Math.hypot(point.x - event.offsetX, point.y - event.offsetY);
  const nearest = volcano.points.reduce((a, b) => (away(b) <= away(a) ? b : a), volcano.points[0]);
  const track = data.tracks[$("volcano-of").value];
  if (nearest && away(nearest) < 12) choose(track.rows.protein[nearest.i], track, nearest.i);
}

// The tracks

const [WIDTH, LEFT, RIGHT] = [690, 44, 680];
const HEIGHTS = { bars: 84, stems: 60, arcs: 56, line: 30, ticks: 14, blocks: 14 };

// Each draws one mark: x is in residues, and y in the track's values.
const SHAPES = {
  bars: (row, x, y) => [`M${x(row.start - 0.5)} ${y(row.value)}H${x(row.end + 0.5)}`, 4],
  stems(row, x, y) {
    const [at, tip] = [x(row.start), y(row.value)];
    const error = row.se ? `M${at - 2} ${y(row.value + row.se)}h4m-2 0V${y(row.value - row.se)}m-2 0h4` : "";
    return [`M${at} ${y(0)}V${tip}m-1.4 0a1.4 1.4 0 1 0 2.8 0a1.4 1.4 0 1 0 -2.8 0${error}`, 1.6];
  },
  arcs(row, x, y, length) {
    const [from, to] = [x(row.start), x(row.end ?? row.start)];
    if (from === to) return [`M${from} ${y(0)}V${y(0.5)}m-3 -5l3 5l3 -5`, 1.4];
    const top = y(1.3 * Math.sqrt(Math.abs(row.end - row.start) / length));
    return [`M${from} ${y(0)}C${from} ${top} ${to} ${top} ${to} ${y(0)}`, 1.4];
  },
  ticks: (row, x, y) => [`M${x(row.start + 0.5)} ${y(0)}V${y(1)}`, 1.6],
  blocks: (row, x, y) => [`M${x(row.start - 0.5)} ${y(0.5)}H${x(row.end + 0.5)}`, 12],
};

function describe(row) {
  const span = row.end && row.end !== row.start ? `${row.start}–${row.end}` : row.start;
  const parts = [row.label ? `${row.label} (${span})` : `Residue ${span}`];
  if (row.value !== undefined) parts.push(`${{ ">=": "≥ ", "<=": "≤ " }[row.bound] ?? ""}${shown(row.value)}`);
  if (row.q !== undefined && row.q !== null) parts.push(`q = ${shown(row.q)}`);
  return parts.join("; ");
}

function drawTrack(svg, top, track, rows, scaleRows, x, length) {
  const height = HEIGHTS[track.shape];
  const group = add(svg, "g", { class: "track", transform: `translate(0 ${top + 18})` });
  add(group, "text", { x: LEFT, y: -7, class: "title" }, track.title);
  add(group, "text", { x: RIGHT, y: -7, "text-anchor": "end" }, track.axis);
  let [low, high] = [0, 1];
  const hasScale = ["bars", "stems", "line"].includes(track.shape);
  if (hasScale) {
    low = least(scaleRows.map((row) => row.value - (row.se ?? 0)), 0);
    high = most(scaleRows.map((row) => row.value + (row.se ?? 0)), track.shape === "line" ? 1 : 0);
    if (track.axis.startsWith("log")) [low, high] = [Math.min(low, -1), Math.max(high, 1)];
  }
  const y = linear(low, high, height, hasScale ? 3 : 0);
  add(group, "path", { d: `M${LEFT} ${y(0)}H${RIGHT}`, stroke: GREY });
  for (const tick of hasScale ? ticks(low, high, height / 18) : []) {
    add(group, "text", { x: LEFT - 5, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  if (track.shape === "line") {
    const steps = rows.map((row, i) => `${i && row.start - rows[i - 1].start <= 5 ? "L" : "M"}${x(row.start)} ${y(row.value)}`);
    add(group, "path", { d: steps.join(""), stroke: INK, fill: "none" });
    return [];
  }
  return rows.sort((a, b) => (a.significant ?? 0) - (b.significant ?? 0)).map((row) => {
    const [d, width] = SHAPES[track.shape](row, x, y, length);
    const stroke = track.shape === "blocks" ? "#9CD3F2" : colourOf(row.significant, row.value);
    const node = add(group, "path", { d, stroke, "stroke-width": width, fill: "none", class: "mark" });
    if (row.bound && track.shape === "bars") node.setAttribute("stroke-dasharray", "3 2");
    if (track.shape === "blocks" && row.label && x(row.end) - x(row.start) > 6 * row.label.length) {
      add(group, "text", { x: x(row.start) + 3, y: 11 }, row.label);
    }
    add(node, "title", {}, describe(row));
    const mark = { track, row, node };
    node.onclick = () => drawReplicates(mark);
    return mark;
  });
}

function drawTracks() {
  const length = proteins.length[chosen];
  const own = data.tracks.map((track) => [track, rowsOf(track.rows, chosen).filter((row) => row.value !== null)]).filter(([, rows]) => rows.length);
  const peptides = own.filter(([track]) => track.shape === "bars").flatMap(([, rows]) => rows);
  if (peptides.length) own.push(coverage(peptides, length));
  const x = linear(0.5, length + 0.5, LEFT, RIGHT);
  $("tracks").replaceChildren();
  const svg = add($("tracks"), "svg", { role: "img", "aria-label": "Tracks along the sequence" });
  const behind = add(svg, "g");
  let [top, marks] = [0, []];
  for (const [track, rows] of own) {
    const alike = track.scale ? own.filter(([other]) => other.scale === track.scale).flatMap((pair) => pair[1]) : rows;
    marks = marks.concat(drawTrack(svg, top, track, rows, alike, x, length));
    top += HEIGHTS[track.shape] + 32;
  }
  for (const region of rowsOf(data.regions, chosen)) {
    const box = { x: x(region.start - 0.5), width: x(region.end + 1) - x(region.start), height: top, fill: PALE };
    add(add(behind, "rect", box), "title", {}, `${region.contrast}: ${region.start}–${region.end} ${region.direction}`);
  }
  add(svg, "path", { d: `M${LEFT} ${top}H${RIGHT}`, stroke: INK });
  for (const tick of ticks(1, length, 10)) {
    add(behind, "path", { d: `M${x(tick)} 14V${top + 4}`, stroke: "#0000000F" });
    add(svg, "text", { x: x(tick), y: top + 15, "text-anchor": "middle" }, tick);
  }
  add(svg, "text", { x: (LEFT + RIGHT) / 2, y: top + 30, "text-anchor": "middle" }, "Residue");
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${top + 34}`);
  return marks;
}

function coverage(peptides, length) {
  const rows = [];
  for (const { start, end } of [...peptides].sort((a, b) => a.start - b.start)) {
    if (rows.length && start <= rows.at(-1).end + 1) rows.at(-1).end = Math.max(end, rows.at(-1).end);
    else rows.push({ start, end });
  }
  const share = rows.reduce((sum, row) => sum + row.end - row.start + 1, 0) / length;
  return [{ shape: "blocks", title: "Coverage by tested LiP peptides", axis: `${Math.round(100 * share)}%` }, rows];
}

function drawReplicates(mark) {
  const box = $("replicates");
  box.replaceChildren();
  $("tracks").querySelector(".chosen")?.classList.remove("chosen");
  if (!mark) return;
  mark.node.classList.add("chosen");
  add(box, "p", { class: "small" }, describe(mark.row)).style.overflowWrap = "anywhere";
  const table = data.replicates[mark.track.replicates];
  const values = table?.values[`${proteins.protein[chosen]} ${mark.row.label}`];
  if (!values) return;
  const groups = [...new Set(table.groups)];
  const known = values.filter((value) => value !== null);
  const margin = (most(known) - least(known)) / 10 || 0.01;
  const [low, high] = [least(known) - margin, most(known) + margin];
  const [x, bottom] = [linear(low, high, 125, 325), 22 * groups.length + 4];
  const svg = add(box, "svg", { viewBox: `0 0 336 ${bottom + 36}` });
  groups.forEach((group, place) => {
    const own = values.filter((value, i) => table.groups[i] === group && value !== null);
    const y = 22 * place + 13;
    add(svg, "text", { x: 118, y: y + 4, "text-anchor": "end" }, group.length > 20 ? `…${group.slice(-19)}` : group);
    add(svg, "path", { d: `M125 ${y}H325`, stroke: "#E6E9EC" });
    own.forEach((value, i) => add(svg, "circle", { cx: x(value), cy: y + ((i % 3) - 1) * 3, r: 3.5, fill: INK, opacity: 0.7 }));
    if (!own.length) add(svg, "text", { x: 130, y: y + 4 }, "not seen");
  });
  add(svg, "path", { d: `M125 ${bottom}H325`, stroke: INK });
  for (const tick of ticks(low, high, 4)) add(svg, "text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, tick);
  add(svg, "text", { x: 325, y: bottom + 30, "text-anchor": "end" }, table.axis);
}

// The structure: a tube through the alpha carbons, drawn from back to front

const view = { turn: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], zoom: 1, pieces: [], radius: 1 };
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const blend = (a, b, share) => a.map((value, i) => value + (b[i] - value) * share);
const rgb = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));

function buildModel() {
  const { residues, links } = data.structures[$("structure").value];
  const { protein, position, chain } = residues;
  const changed = rowsOf(data.effects, chosen).filter((row) => row.contrast === $("coloured").value);
  const effects = new Map(changed.map((row) => [row.position, row.effect]));
  const points = indices(position).map((i) => [residues.x[i], residues.y[i], residues.z[i]]);
  const joined = (i) => chain[i] === chain[i + 1] && position[i + 1] === position[i] + 1;
  const colour = (i) => {
    if (protein[i] !== chosen) return rgb("#E8E2D0");
    const effect = effects.get(position[i]) ?? 0;
    return blend(rgb("#C8CCD1"), rgb(effect < 0 ? BLUE : RED), effect && Math.min(0.3 + Math.abs(effect) / 3, 1));
  };
  const steps = points.length > 3000 ? 1 : 4;
  view.pieces = indices(points).filter(joined).flatMap((i) => {
    const [a, b, c, d] = [joined(i - 1) ? i - 1 : i, i, i + 1, joined(i + 1) ? i + 2 : i + 1].map((at) => points[at]);
    const along = (t) => b.map((_, k) => b[k] + (t / 2) * (c[k] - a[k] + t * (2 * a[k] - 5 * b[k] + 4 * c[k] - d[k] + t * (3 * (b[k] - c[k]) + d[k] - a[k]))));
    return Array.from({ length: steps }, (_, s) => ({ ends: [along(s / steps), along((s + 1) / steps)], colour: colour(s < steps / 2 ? i : i + 1), width: 1.3 }));
  });
  links.status.forEach((status, i) => {
    const [a, b] = [links.index1[i], links.index2[i]];
    for (let s = 0; s < 8 && [protein[a], protein[b]].includes(chosen); s++) {
      const ends = [s, s + 1].map((at) => blend(points[a], points[b], at / 8));
      view.pieces.push({ ends, colour: rgb(status === "violated" ? ORANGE : INK), width: 0.25 });
    }
  });
  view.radius = most(points.map((point) => Math.hypot(...point)), 1) + 2;
  drawModel();
}

function drawModel() {
  const [pen, size] = canvasOf("model", $("model").clientWidth);
  const scale = (view.zoom * size) / 2 / view.radius;
  const turned = view.pieces.map((piece) => ({ ...piece, ends: piece.ends.map((end) => view.turn.map((axis) => dot(axis, end))) }));
  const stroke = ([a, b], colour, width, cap) => {
    Object.assign(pen, { strokeStyle: `rgb(${colour})`, lineWidth: width, lineCap: cap });
    pen.beginPath();
    pen.moveTo(size / 2 + scale * a[0], size / 2 - scale * a[1]);
    pen.lineTo(size / 2 + scale * b[0], size / 2 - scale * b[1]);
    pen.stroke();
  };
  for (const { ends, colour, width } of turned.sort((a, b) => a.ends[0][2] - b.ends[0][2])) {
    const fog = (own) => blend(own, [255, 255, 255], Math.max(0, 0.25 - (0.5 * ends[0][2]) / view.radius));
    if (width > 1) stroke(ends, fog(blend(colour, [0, 0, 0], 0.5)), scale * width + 1.2, "butt");
    stroke(ends, fog(colour), Math.max(scale * width, 0.8), "round");
  }
}

function rotate(event) {
  if (!event.buttons) return;
  for (const [axis, pixels] of [[0, event.movementX], [1, -event.movementY]]) {
    const [cos, sin] = [Math.cos(pixels / 100), Math.sin(pixels / 100)];
    const [a, b] = [view.turn[axis], view.turn[2]];
    view.turn[axis] = a.map((value, i) => cos * value + sin * b[i]);
    view.turn[2] = b.map((value, i) => cos * value - sin * a[i]);
  }
  drawModel();
}

// Choosing a protein

function choose(protein, track = null, row = null) {
  chosen = protein;
  const names = [proteins.gene[chosen], proteins.protein[chosen], proteins.description[chosen]];
  $("name").textContent = names.filter(Boolean).join(" · ");
  const marks = drawTracks();
  const best = marks.filter((mark) => mark.track.replicates).sort((a, b) => (a.row.q ?? 2) - (b.row.q ?? 2))[0];
  drawReplicates(marks.find((mark) => mark.track === track && mark.row.row === row) ?? best);
  const own = indices(data.structures).filter((i) => data.structures[i].residues.protein.includes(chosen));
  offer($("structure"), own.map((i) => [i, data.structures[i].name]));
  offer($("coloured"), [...new Set(rowsOf(data.effects, chosen).map((effect) => effect.contrast))].map((name) => [name, name]));
  $("viewer").hidden = !own.length;
  if (own.length) buildModel();
  drawList();
  ringChosen();
}

const tested = indices(data.tracks).filter((i) => data.tracks[i].rows.p?.length);
offer($("volcano-of"), tested.map((i) => [i, data.tracks[i].title]));
$("volcano-of").onchange = drawVolcano;
$("volcano").onclick = pickPoint;
$("search").oninput = drawList;
$("search").onkeydown = (event) => {
  if (event.key === "Enter" && listed().length) choose(listed()[0]);
};
$("structure").onchange = $("coloured").onchange = buildModel;
$("model").onpointermove = rotate;
$("model").onwheel = (event) => {
  event.preventDefault();
  view.zoom = Math.min(Math.max(view.zoom * 1.001 ** -event.deltaY, 0.5), 8);
  drawModel();
};
if (tested.length) drawVolcano();
else $("overview").hidden = true;
choose(0);
