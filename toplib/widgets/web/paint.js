// One frame of the map, in the look of the course's figures.

import { clamp, figures } from "./dom.js";
import { paintLabels } from "./labels.js";

const TURN = 2 * Math.PI;
const KM_A_DEGREE = 111.195;

export const isTerminal = (point) => point.role === "start" || point.role === "end";

// Each point with its pixel, its size and its route's colour.
export function dotsOf({ points, answer }, camera) {
  const colours = new Map(answer.routes?.flatMap(({ ids, colour }) => ids.map((id) => [id, colour])));
  const blocked = new Set(answer.blocked);
  const unit = clamp((40 * camera.zoom ** 0.7) / Math.sqrt(points.size), 1.7, 5.5);
  let most = 0;
  for (const point of points.values()) most = Math.max(most, point.score ?? 0);
  return Array.from(points.values(), (point) => {
    const [px, py] = camera.pixel(point);
    const size = most ? Math.sqrt(0.3 + (2.7 * point.score) / most) : 1;
    const radius = isTerminal(point) ? 9 : unit * size;
    return { ...point, px, py, radius, colour: colours.get(point.id), blocked: blocked.has(point.id) };
  });
}

export function paint(pen, frame) {
  pen.clearRect(0, 0, frame.camera.width, frame.camera.height);
  Object.assign(pen, { lineJoin: "round", lineCap: "round", textAlign: "left" });
  const parts = [paintSectors, paintGhost, paintRoutes, paintDots, paintLabels, paintRings];
  for (const part of [...parts, paintScale]) {
    pen.save();
    part(pen, frame);
    pen.restore();
  }
}

function trace(pen, pixels) {
  pixels.forEach(([px, py], k) => (k ? pen.lineTo(px, py) : pen.moveTo(px, py)));
}

function strokeLines(pen, lines, style) {
  Object.assign(pen, style).beginPath();
  for (const pixels of lines) trace(pen, pixels);
  pen.stroke();
}

function fillHead(pen, px, py, angle, size) {
  const at = (turn, length) => [px + length * Math.cos(angle + turn), py + length * Math.sin(angle + turn)];
  pen.beginPath();
  trace(pen, [at(0, size), at(2.4, size), at(Math.PI, 0.35 * size), at(-2.4, size)]);
  pen.fill();
}

function paintSectors(pen, { sectors, dots, camera, theme }) {
  const depot = dots.find((dot) => dot.role === "start");
  for (const { colour, low, high, vector } of sectors) {
    const { px, py } = depot;
    const far = Math.hypot(px, py) + camera.width + camera.height;
    const angle = (degrees) => (-degrees * TURN) / 360;
    const ray = (degrees, r) => [px + r * Math.cos(angle(degrees)), py + r * Math.sin(angle(degrees))];
    Object.assign(pen, { fillStyle: theme.colour(colour), globalAlpha: 0.14 }).beginPath();
    pen.moveTo(px, py);
    pen.arc(px, py, far, angle(high), angle(low));
    pen.fill();
    const border = { strokeStyle: theme.grey, lineWidth: 1, globalAlpha: 0.6 };
    if (sectors.length > 1) strokeLines(pen, [[[px, py], ray(low, far)]], border);
    const tip = ray(vector, 0.25 * camera.height);
    pen.setLineDash([2, 5]);
    strokeLines(pen, [[[px, py], tip]], { strokeStyle: pen.fillStyle, lineWidth: 2, globalAlpha: 0.8 });
    pen.setLineDash([]);
    fillHead(pen, ...tip, angle(vector), 8);
  }
}

function paintGhost(pen, { ghost, layer, camera, theme, width }) {
  if (ghost.key !== layer.key) return;
  const lines = ghost.lines.map((line) => line.map(([x, y]) => camera.pixel({ x, y })));
  lines.forEach((line, k) => {
    const strokeStyle = layer.game ? theme.colour(k) : theme.grey;
    strokeLines(pen, [line], { strokeStyle, lineWidth: 4 * width, globalAlpha: layer.game ? 0.28 : 0.4 });
  });
}

function paintRoutes(pen, { routes, answer, theme, width, late, hovered }) {
  for (const { colour, dots } of routes) {
    const pixels = dots.map((dot) => [dot.px, dot.py]);
    const style = { strokeStyle: theme.colour(colour), fillStyle: theme.colour(colour) };
    const active = colour === answer.active;
    Object.assign(style, { lineWidth: width * (active ? 1.3 : 1), globalAlpha: late ? 0.35 : 1 });
    // In the game, the way home is dashed: the next click replaces it.
    const home = answer.closed && (active || pixels.length === 2) ? pixels.splice(-1) : [];
    strokeLines(pen, [pixels], style);
    paintHeads(pen, pixels, 3 + 1.6 * width);
    if (!active) continue;
    pen.setLineDash([5, 7]);
    strokeLines(pen, [[pixels.at(-1), ...home]], { lineWidth: width });
    if (hovered && hovered.colour === undefined && !isTerminal(hovered)) {
      const detour = [pixels.at(-1), [hovered.px, hovered.py], ...home];
      strokeLines(pen, [detour], { globalAlpha: 0.45, strokeStyle: hovered.blocked ? theme.grey : style.fillStyle });
    }
    pen.setLineDash([]);
  }
}

// An arrowhead on the longest leg of each third of a route.
function paintHeads(pen, pixels, size) {
  const legs = pixels.slice(1).map(([px, py], k) => [...pixels[k], px - pixels[k][0], py - pixels[k][1]]);
  const length = (leg) => Math.hypot(leg[2], leg[3]);
  for (let k = 0, third = Math.ceil(legs.length / 3); k < legs.length; k += third) {
    const leg = legs.slice(k, k + third).reduce((a, b) => (length(b) > length(a) ? b : a));
    const [px, py, dx, dy] = leg;
    if (length(leg) > 5 * size) fillHead(pen, px + 0.58 * dx, py + 0.58 * dy, Math.atan2(dy, dx), size);
  }
}

function outline(pen, { px, py }, corners, turn, radii) {
  pen.beginPath();
  for (let k = 0; k < corners; k++) {
    const [angle, radius] = [turn + (k * TURN) / corners, radii[k % radii.length]];
    pen.lineTo(px + radius * Math.sin(angle), py - radius * Math.cos(angle));
  }
  pen.closePath();
}

function paintDots(pen, { dots, camera, theme }) {
  const seen = dots.filter((dot) => camera.sees([dot.px, dot.py], 12));
  for (const dot of seen.filter((each) => !isTerminal(each))) {
    pen.fillStyle = dot.colour === undefined ? theme.grey : theme.colour(dot.colour);
    pen.globalAlpha = dot.blocked ? 0.25 : dot.colour === undefined ? 0.8 : 1;
    pen.beginPath();
    pen.arc(dot.px, dot.py, dot.radius, 0, TURN);
    pen.fill();
  }
  const marks = {
    required: (dot) => [4, 0, [1.5 * dot.radius + 4], "transparent", theme.ink],
    end: () => [4, TURN / 8, [8.5], theme.paper, theme.ink],
    start: () => [10, 0, [13, 5.5], theme.ink, theme.paper],
  };
  for (const [role, mark] of Object.entries(marks)) {
    for (const dot of seen.filter((each) => each.role === role)) {
      const [corners, turn, radii, fillStyle, strokeStyle] = mark(dot);
      outline(Object.assign(pen, { fillStyle, strokeStyle, lineWidth: 1.4, globalAlpha: 1 }), dot, corners, turn, radii);
      pen.fill();
      pen.stroke();
    }
  }
}

function paintRings(pen, { hovered, selected, theme }) {
  for (const dot of [hovered, selected].filter(Boolean)) {
    Object.assign(pen, { strokeStyle: theme.ink, lineWidth: dot === selected ? 2 : 1 }).beginPath();
    pen.arc(dot.px, dot.py, dot.radius + 4.5, 0, TURN);
    pen.stroke();
  }
}

function paintScale(pen, { camera, theme, layer }) {
  if (!layer.to_scale) return;
  const pixelsAUnit = layer.globe ? (camera.scale * camera.aspect) / KM_A_DEGREE : camera.scale;
  const power = 10 ** Math.floor(Math.log10(100 / pixelsAUnit));
  const length = power * [5, 2, 1].find((digit) => digit * power * pixelsAUnit <= 100.001);
  const [end, y] = [10 + length * pixelsAUnit, camera.height - 9];
  strokeLines(pen, [[[10, y - 4], [10, y], [end, y], [end, y - 4]]], { strokeStyle: theme.grey, lineWidth: 1 });
  Object.assign(pen, { fillStyle: theme.ink, globalAlpha: 0.7, font: `11px ${theme.font}` });
  pen.fillText(figures(length) + (layer.globe ? " km" : ""), end + 5, y + 1);
}
