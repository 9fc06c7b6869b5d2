// What stands around the map: its status and buttons, a bar for each route, and a line of help.

import { button, element, setText } from "./dom.js";

const MOST_BARS = 12;
const ZOOMING = "Ctrl + wheel or a pinch zooms; drag the ground to pan.";
const KEYS = "Keys: N and P select a point, arrows move it, Enter picks it or edits its score, Delete removes it, A adds one, + and − zoom, 0 fits, Ctrl + Z undoes.";

export const FIXED = "Times come from a matrix, so points cannot be dragged or added.";

function helpFor({ game, movable, scored }) {
  if (game) return "Click a point to add it to the route, and again to take it off. Click a bar to work on that route. Pale points do not fit.";
  const click = `Click a point to ${scored ? "change its score or " : ""}remove it.`;
  return `${movable ? "Drag any point. Click empty ground to add one." : FIXED} ${click} ${ZOOMING}`;
}

export class Chrome {
  constructor(map, root) {
    this.map = map;
    const head = element("div", "toplib-map-head", root);
    this.status = element("div", "toplib-map-status", head);
    this.status.setAttribute("role", "status");
    const tools = element("div", "toplib-map-tools", head);
    this.steps = {
      undo: button(tools, "Undo", "Undo (Ctrl + Z)", () => map.step("undo")),
      redo: button(tools, "Redo", "Redo (Ctrl + Y)", () => map.step("redo")),
      reset: button(tools, "Reset", "Back to how it began", () => map.step("reset")),
    };
    button(tools, "−", "Zoom out", () => map.zoomBy(1 / 1.5)).ariaLabel = "Zoom out";
    button(tools, "+", "Zoom in", () => map.zoomBy(1.5)).ariaLabel = "Zoom in";
    button(tools, "Fit", "Show all the points (0)", () => map.fit());
    this.ground = element("div", "toplib-map-ground", root);
    this.canvas = Object.assign(element("canvas", "", this.ground), { tabIndex: 0 });
    this.canvas.setAttribute("role", "application");
    this.canvas.ariaLabel = `Map of the points and routes. ${KEYS}`;
    this.bars = element("div", "toplib-map-bars", root);
    this.rest = element("span", "toplib-map-rest", this.bars);
    const foot = element("div", "toplib-map-foot", root);
    this.help = element("div", "toplib-map-help", foot);
    this.notice = element("div", "toplib-map-notice", foot);
    this.notice.setAttribute("role", "status");
    this.rows = [];
  }

  show({ layer, answer, ghost, theme, settled, late }, notice) {
    const status = answer.status ?? "";
    const words = status.charAt(0).toUpperCase() + status.slice(1);
    setText(this.status, words + (settled || layer.game || !status ? "" : late ? ", out of date" : ", improving…"));
    this.status.title = words;
    setText(this.notice, notice || answer.notice || "");
    setText(this.help, this.map.typed ? KEYS : helpFor(layer));
    for (const [name, each] of Object.entries(this.steps)) each.disabled = !layer.steps[name];
    const routes = answer.routes ?? [];
    this.showBars(routes.slice(0, MOST_BARS), answer.active, theme);
    const more = routes.length > MOST_BARS ? [`and ${routes.length - MOST_BARS} more`] : [];
    if (ghost.lines) more.push(ghost.label);
    if (answer.sectors?.length) more.push("Dotted: the sectors' auxiliary vectors");
    setText(this.rest, more.join(". "));
  }

  showBars(routes, active, theme) {
    while (this.rows.length > routes.length) this.rows.pop().root.remove();
    while (this.rows.length < routes.length) this.rows.push(this.newBar(this.rows.length));
    routes.forEach(({ colour, words, share }, k) => {
      const { root, label, fill } = this.rows[k];
      setText(label, `Route ${colour}: ${words}`);
      root.style.setProperty("--route", theme.colour(colour));
      if (active !== undefined) root.ariaPressed = String(colour === active);
      fill.style.width = `${100 * share}%`;
    });
  }

  newBar(vehicle) {
    const choose = () => this.map.link.send({ do: "vehicle", vehicle });
    const root = this.map.editable ? element("div", "", this.bars) : button(this.bars, "", "Work on this route", choose);
    root.className = "toplib-map-bar";
    this.rest.before(root);
    const label = element("span", "", root);
    return { root, label, fill: element("span", "", element("span", "toplib-map-track", root)) };
  }
}
