// Names and scores beside the points that are in sight, as many as there is room for.

import { figures } from "./dom.js";

const MOST_NAMED = 45;
const MOST_SCORED = 110;
const LINE = 13;

function overlaps(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function wordsFor(dot, named) {
  const score = dot.score == null ? "" : figures(dot.score, 6);
  if (!named || !dot.name) return score;
  const name = dot.name.length > 26 ? `${dot.name.slice(0, 25)}…` : dot.name;
  return score ? `${name} (${score})` : name;
}

// Whether a leg of a route, as [x0, y0, x1, y1], passes through a box.
function crosses([x0, y0, x1, y1], { x, y, width, height }) {
  if (Math.max(x0, x1) < x || Math.min(x0, x1) > x + width) return false;
  if (Math.max(y0, y1) < y || Math.min(y0, y1) > y + height) return false;
  const side = (x1 - x0) * (y + height / 2 - y0) - (y1 - y0) * (x + width / 2 - x0);
  return 2 * Math.abs(side) <= Math.abs(x1 - x0) * height + Math.abs(y1 - y0) * width;
}

// `sides` remembers where each label stood, so that it moves only when something is in its way.
export function paintLabels(pen, { dots, legs, camera, theme, layer, sides }) {
  const seen = dots.filter((dot) => camera.sees([dot.px, dot.py]));
  if (seen.length > MOST_SCORED) return;
  const named = seen.length <= MOST_NAMED && (layer.named || !layer.scored);
  const square = ({ px, py, radius: r }) => ({ x: px - r, y: py - r, width: 2 * r, height: 2 * r });
  const taken = seen.map(square);
  Object.assign(pen, { font: `${named ? 12 : 10.5}px ${theme.font}`, textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: theme.paper, fillStyle: theme.ink, lineWidth: 3 });
  for (const dot of seen.sort((a, b) => b.radius - a.radius)) {
    const words = wordsFor(dot, named);
    if (!words) continue;
    const [width, gap] = [pen.measureText(words).width, dot.radius + 2];
    const [right, left, near] = [gap + 1, -gap - 1 - width, 0.75 * gap];
    const boxes = [
      [right, -LINE / 2], [-width / 2, -gap - LINE], [left, -LINE / 2], [-width / 2, gap],
      [gap, -near - LINE], [-gap - width, -near - LINE], [gap, near], [-gap - width, near],
    ].map(([dx, dy], side) => ({ x: dot.px + dx, y: dot.py + dy, width, height: LINE, side }));
    const free = [boxes[sides.get(dot.id) ?? 0], ...boxes].filter(
      (box) =>
        camera.sees([box.x, box.y]) &&
        camera.sees([box.x + width, box.y + LINE]) &&
        !taken.some((other) => overlaps(box, other)),
    );
    const box = free.find((each) => !legs.some((leg) => crosses(leg, each))) ?? free[0];
    if (!box) continue;
    taken.push({ ...box, x: box.x - 3, width: width + 6 }); // or two scores would read as one number
    sides.set(dot.id, box.side);
    pen.strokeText(words, box.x, box.y + LINE / 2);
    pen.globalAlpha = dot.blocked ? 0.45 : 0.9;
    pen.fillText(words, box.x, box.y + LINE / 2);
    pen.globalAlpha = 1;
  }
}
