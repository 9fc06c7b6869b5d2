// The live map: it joins the link, the camera, the gestures and the drawing.

import { Camera } from "./camera.js";
import { Card } from "./card.js";
import { Chrome, FIXED } from "./chrome.js";
import { clamp, element } from "./dom.js";
import { listenToKeys, listenToPointers } from "./gestures.js";
import { Link } from "./link.js";
import { dotsOf, isTerminal, paint } from "./paint.js";
import { themeOf, watchLooks } from "./theme.js";

const LATE_MS = 400; // routes fade when their points have changed for this long with no answer
const SILENT_MS = 1500; // and after this long, the map says why

class LiveMap {
  constructor(model, parent) {
    this.root = element("div", "toplib-map mathjax_ignore tex2jax_ignore", parent);
    this.root.dataset.lmSuppressShortcuts = "true"; // else JupyterLab takes our keys for its own
    this.link = new Link(model, () => this.redraw());
    this.editable = !this.link.layer.game;
    this.root.classList.toggle("toplib-game", !this.editable);
    this.chrome = new Chrome(this, this.root);
    this.canvas = this.chrome.canvas;
    this.card = new Card(this, this.chrome.ground);
    Object.assign(this, { camera: new Camera(), sectors: [], sides: new Map() });
    listenToPointers(this);
    listenToKeys(this);
    this.canvas.addEventListener("keyup", () => this.setTyped(true));
    this.canvas.addEventListener("pointerdown", () => this.setTyped(false));
    this.canvas.addEventListener("blur", () => this.setTyped(false));
    this.unwatch = watchLooks(this.canvas, () => this.redraw());
  }

  close() {
    this.link.close();
    this.unwatch();
    clearTimeout(this.timer);
    cancelAnimationFrame(this.request);
  }

  dotAt([px, py], reach) {
    const apart = (dot) => Math.hypot(dot.px - px, dot.py - py);
    const near = (this.frame?.dots ?? []).filter((dot) => apart(dot) <= dot.radius + reach);
    return near.sort((a, b) => apart(a) - apart(b) || isTerminal(b) - isTerminal(a))[0];
  }

  hover(dot) {
    if (dot?.id === this.hovered) return;
    this.hovered = dot?.id;
    this.redraw();
  }

  select(id) {
    this.selected = id;
    this.redraw();
  }

  selectNext(step) {
    const ids = [...this.link.points.keys()];
    const at = ids.indexOf(this.selected);
    this.select(ids.at(at < 0 ? Math.min(step, 0) : (at + step) % ids.length));
    const [px, py] = this.camera.pixel(this.link.points.get(this.selected));
    if (!this.camera.sees([px, py])) this.camera.pan(this.camera.width / 2 - px, this.camera.height / 2 - py);
  }

  click(dot, pixel) {
    if (!this.editable) return dot && this.link.send({ do: "pick", point: dot.id });
    if (dot || this.frame.selected) return this.select(dot?.id === this.selected ? undefined : dot?.id);
    this.add(pixel, false);
  }

  add(pixel, andSelect) {
    const { layer } = this.link;
    if (!layer.movable) return this.refuse();
    const [point, score] = [this.link.freshId(), layer.scored ? layer.usual_score : null];
    this.link.send({ do: "add", point, score, ...this.camera.tidyPlace(pixel, layer.globe) });
    if (andSelect) this.select(point);
  }

  remove(dot) {
    if (isTerminal(dot)) return this.flash("A start or an end cannot be removed.");
    this.link.send({ do: "remove", point: dot.id });
    this.select(undefined);
    this.canvas.focus({ preventScroll: true });
  }

  // What a drag moves. A start and an end that share a place are one depot, and move together.
  grip(dot) {
    const twin = (other) => isTerminal(other) && other.id !== dot.id && other.x === dot.x && other.y === dot.y;
    const along = isTerminal(dot) ? this.frame.dots.filter(twin).map(({ id }) => id) : [];
    return { do: "move", point: dot.id, along, gesture: Math.random() };
  }

  move(grip, pixel) {
    this.link.drag({ ...grip, ...this.camera.tidyPlace(pixel, this.link.layer.globe) });
  }

  step(name) {
    this.link.send({ do: name });
    this.select(undefined);
  }

  refuse() {
    this.flash(FIXED);
  }

  flash(words) {
    this.flashed = { words, until: performance.now() + 3500 };
    this.redraw();
  }

  setDragging(dragging) {
    this.dragging = dragging;
    this.redraw();
  }

  setTyped(typed) {
    this.typed = typed;
    this.redraw();
  }

  zoomBy(factor) {
    this.camera.zoomBy(factor);
    this.redraw();
  }

  fit() {
    this.fittedTo = undefined;
    this.redraw();
  }

  redraw() {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      if (this.canvas.clientWidth && this.canvas.clientHeight) this.draw();
    });
  }

  // Size the canvas for the screen, and fit the camera to a new instance or a new size.
  aim() {
    const { canvas, camera, link } = this;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    const resized = width !== camera.width || height !== camera.height;
    if (this.fittedTo !== link.layer.key || (resized && !camera.steered)) {
      camera.fit(link.points.values(), width, height, link.layer.aspect);
      if (this.frame?.layer.key !== link.layer.key) this.selected = this.hovered = undefined;
      this.fittedTo = link.layer.key;
    }
    Object.assign(camera, { width, height });
    const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    return pen;
  }

  // Turn the sectors part of the way to where they belong.
  turnSectors() {
    const wanted = this.link.answer.sectors ?? [];
    const smooth = wanted.length === this.sectors.length && !matchMedia("(prefers-reduced-motion)").matches;
    this.sectors = wanted.map((sector) => {
      const before = smooth && this.sectors.find(({ colour }) => colour === sector.colour);
      if (!before) return sector;
      const laps = 360 * Math.round((before.vector - sector.vector) / 360);
      const turned = { ...sector };
      for (const side of ["low", "high", "vector"]) {
        const behind = before[side] - laps - sector[side];
        if (Math.abs(behind) < 0.2) continue;
        turned[side] += 0.7 * behind;
        this.redraw();
      }
      return turned;
    });
  }

  noticeAt(now) {
    if (now < this.flashed?.until) return this.flashed.words;
    if (this.link.answered || now - this.link.since < SILENT_MS) return "";
    if (this.link.pending.length) return "Waiting for Python. Its kernel is busy, or has been stopped.";
    return "Working. The first time that a method is used, it is compiled, which takes some seconds.";
  }

  draw() {
    const [pen, now, { link, camera, sides }] = [this.aim(), performance.now(), this];
    const { layer, answer, ghost, answered, settled } = link;
    const dots = dotsOf(link, camera);
    const byId = new Map(dots.map((dot) => [dot.id, dot]));
    const routes = (answer.routes ?? []).map(({ ids, colour }) => ({
      colour,
      dots: ids.map((id) => byId.get(id)).filter(Boolean),
    }));
    const legs = routes.flatMap((route) =>
      route.dots.slice(1).map((to, k) => [route.dots[k].px, route.dots[k].py, to.px, to.py]),
    );
    this.turnSectors();
    this.frame = {
      ...{ layer, answer, ghost, dots, routes, legs, camera, sides, answered, settled },
      theme: themeOf(this.root),
      sectors: this.sectors,
      width: clamp((30 * Math.sqrt(camera.zoom)) / Math.sqrt(dots.length), 1, 2.4),
      late: !answered && now - link.since > LATE_MS,
      hovered: byId.get(this.hovered),
      selected: byId.get(this.selected),
    };
    paint(pen, this.frame);
    this.card.show(this.frame, this.dragging);
    this.chrome.show(this.frame, this.noticeAt(now));
    this.canvas.style.cursor = this.cursor();
    this.unsettled = settled ? undefined : (this.unsettled ?? now);
    const busy = String(now - this.unsettled > LATE_MS);
    if (this.root.ariaBusy !== busy) this.root.ariaBusy = busy;
    clearTimeout(this.timer);
    if (!answered || (!settled && busy === "false") || now < this.flashed?.until) this.timer = setTimeout(() => this.redraw(), 250);
    // For tests and measurements, which cannot look into a canvas.
    this.canvas.frame = this.frame;
    this.canvas.dispatchEvent(new Event("toplib-frame"));
  }

  cursor() {
    const free = this.editable && this.link.layer.movable;
    if (this.dragging) return "grabbing";
    if (this.frame.hovered) return free ? "grab" : this.frame.hovered.blocked ? "not-allowed" : "pointer";
    return free && !this.frame.selected ? "crosshair" : "default";
  }
}

export default {
  render({ model, el }) {
    const map = new LiveMap(model, el);
    return () => map.close();
  },
};
