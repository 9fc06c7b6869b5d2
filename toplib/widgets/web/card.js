// The card beside a point: what it is and when it is reached, and once it is selected, its editor.

import { button, clamp, element, figures, setText } from "./dom.js";
import { isTerminal } from "./paint.js";

export class Card {
  constructor(map, parent) {
    this.map = map;
    this.root = element("div", "toplib-card", parent);
    this.root.setAttribute("aria-live", "polite");
    this.title = element("strong", "", this.root);
    this.lines = element("div", "toplib-card-lines", this.root);
    this.editor = element("div", "toplib-card-editor", this.root);
    this.field = element("label", "", this.editor, "Score ");
    this.score = Object.assign(element("input", "", this.field), { type: "number", min: 0, step: "any" });
    this.removal = button(this.editor, "Remove", "Remove this point (Delete)", () => map.remove(this.dot));
    this.score.addEventListener("change", () => this.commit());
    this.score.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.score.value = this.dot.score;
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      event.stopPropagation();
      map.canvas.focus({ preventScroll: true });
    });
    this.root.hidden = true;
  }

  focusScore() {
    this.score.focus();
    this.score.select();
  }

  commit() {
    const score = this.score.valueAsNumber;
    if (!(Number.isFinite(score) && score >= 0)) this.map.flash("A score must be a number, and not negative.");
    else if (score !== this.dot.score) this.map.link.send({ do: "score", point: this.dot.id, score });
  }

  show({ hovered, selected, layer, answer, camera, late }, dragging) {
    const editing = Boolean(selected) && this.map.editable;
    const dot = editing ? selected : (hovered ?? selected);
    this.root.hidden = !dot || dragging || !camera.sees([dot.px, dot.py]);
    if (this.root.hidden) return;
    if (dot.id !== this.dot?.id || document.activeElement !== this.score) this.score.value = dot.score ?? "";
    this.dot = dot;
    const role = dot.role === "start" ? layer.home : dot.role;
    setText(this.title, (layer.named ? dot.name : `Point ${dot.name}`) + (role ? ` (${role})` : ""));
    const notes = answer.notes?.[dot.id] ?? (isTerminal(dot) || !answer.routes ? [] : ["Not visited"]);
    const score = dot.score == null || editing ? [] : [`Score ${figures(dot.score)}`];
    setText(this.lines, [...score, ...(dot.rules ?? []), ...(late ? [] : notes.slice(0, 8))].join("\n"));
    this.editor.hidden = !editing || isTerminal(dot);
    this.field.hidden = dot.score == null;
    this.root.classList.toggle("toplib-editing", !this.editor.hidden);
    const [width, height, gap] = [this.root.offsetWidth, this.root.offsetHeight, dot.radius + 9];
    const top = dot.py - gap - height >= 2 ? dot.py - gap - height : dot.py + gap;
    const left = clamp(dot.px - width / 2, 2, camera.width - width - 2);
    this.root.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }
}
