// The mouse, fingers and keys, turned into what the map should do.

import { clamp } from "./dom.js";

const SLACK = { mouse: 4, pen: 6, touch: 9 }; // pixels that a click may slip
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listenToPointers(map) {
  const { canvas, camera } = map;
  const down = new Map();
  let press = null;
  let engaged = false; // the wheel belongs to the page until the map has been pressed
  const pixelOf = ({ clientX, clientY }) => {
    const box = canvas.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const pixel = pixelOf(event);
    canvas.setPointerCapture(event.pointerId);
    canvas.focus({ preventScroll: true });
    down.set(event.pointerId, pixel);
    engaged = true;
    if (down.size > 1) return void (press = { moved: true });
    const dot = map.dotAt(pixel, event.pointerType === "touch" ? 16 : 7);
    press = { from: pixel, dot, grip: dot && map.editable && map.link.layer.movable && map.grip(dot) };
  });

  canvas.addEventListener("pointermove", (event) => {
    const [pixel, before] = [pixelOf(event), down.get(event.pointerId)];
    if (!before || !press) return map.hover(map.dotAt(pixel, 7));
    const [dx, dy] = press.from ? [pixel[0] - press.from[0], pixel[1] - press.from[1]] : [0, 0];
    press.moved ||= Math.hypot(dx, dy) > (SLACK[event.pointerType] ?? 4);
    if (!press.moved) return;
    down.set(event.pointerId, pixel);
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const apart = ([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1;
      camera.zoomBy(apart(pixel) / apart(before), [(pixel[0] + other[0]) / 2, (pixel[1] + other[1]) / 2]);
      camera.pan((pixel[0] - before[0]) / 2, (pixel[1] - before[1]) / 2);
    } else if (press.grip) {
      map.move(press.grip, [clamp(press.dot.px + dx, 4, camera.width - 4), clamp(press.dot.py + dy, 4, camera.height - 4)]);
    } else if (press.dot && map.editable) {
      map.refuse();
    } else {
      camera.pan(pixel[0] - before[0], pixel[1] - before[1]);
    }
    map.setDragging(true);
  });

  const lift = (event) => {
    if (!down.delete(event.pointerId) || down.size) return;
    if (!press.moved && event.type === "pointerup") map.click(press.dot, press.from);
    map.hover(undefined); // its card would hide what has just changed
    map.link.release();
    map.setDragging(false);
    press = null;
  };
  canvas.addEventListener("pointerup", lift);
  canvas.addEventListener("pointercancel", lift);
  canvas.addEventListener("pointerleave", () => {
    engaged = false;
    map.hover(undefined);
  });

  // A finger on empty ground scrolls the page, unless the map is zoomed in.
  const keepTouch = (event) => (press?.dot || event.touches.length > 1 || camera.zoom > 1.01) && event.preventDefault();
  canvas.addEventListener("touchstart", keepTouch, { passive: false });

  const wheel = (event) => {
    const zoomedOut = event.deltaY > 0 && camera.zoom <= 1.001;
    if (!event.ctrlKey && !event.metaKey && (!engaged || zoomedOut)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    camera.zoomBy(Math.exp(-clamp(pixels, -30, 30) / 130), pixelOf(event));
    map.redraw();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });

  canvas.addEventListener("contextmenu", (event) => {
    const dot = map.dotAt(pixelOf(event), 7);
    if (!down.size && !(dot && map.editable)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!down.size) map.remove(dot); // with a finger down it is a long press, and no request
  });
}

export function listenToKeys(map) {
  const { canvas, camera } = map;
  let grip = null; // a run of arrow keys is one step to undo
  canvas.addEventListener("keydown", (event) => {
    const dot = map.frame?.selected;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const arrow = () => {
      const [dx, dy] = ARROWS[key].map((sign) => sign * (event.shiftKey ? 25 : 5));
      if (!dot || !map.editable) return camera.pan(-5 * dx, -5 * dy);
      if (!map.link.layer.movable) return map.refuse();
      if (grip?.point !== dot.id) grip = map.grip(dot);
      const [px, py] = camera.pixel(map.link.points.get(dot.id));
      map.move(grip, [px + dx, py + dy]);
    };
    const withControl = { z: () => map.step(event.shiftKey ? "redo" : "undo"), y: () => map.step("redo") };
    const plain = {
      n: () => map.selectNext(1),
      p: () => map.selectNext(-1),
      a: () => map.editable && map.add([camera.width / 2, camera.height / 2], true),
      Enter: () => dot && (map.editable ? map.card.focusScore() : map.click(dot)),
      Delete: () => dot && map.editable && map.remove(dot),
      Backspace: () => plain.Delete(),
      Escape: () => map.select(undefined),
      "+": () => camera.zoomBy(1.5),
      "=": () => camera.zoomBy(1.5),
      "-": () => camera.zoomBy(1 / 1.5),
      0: () => map.fit(),
    };
    const modified = event.ctrlKey || event.metaKey;
    const action = modified ? withControl[key] : key in ARROWS ? arrow : plain[key];
    if (!action || event.altKey) return;
    if (action !== arrow && grip) grip = null;
    event.preventDefault();
    event.stopPropagation();
    action();
    map.redraw();
  });
}
