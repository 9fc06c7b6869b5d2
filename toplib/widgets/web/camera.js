// From places on the map to pixels and back.

import { clamp } from "./dom.js";

const MARGIN = 34; // pixels around the points, for their labels

export function boundsOf(places) {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const { x, y } of places) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.bottom = Math.min(box.bottom, y);
    box.top = Math.max(box.top, y);
  }
  return box;
}

export class Camera {
  // `aspect` stretches latitudes, so that a kilometre is as long upwards as across.
  fit(places, width, height, aspect, margin = MARGIN) {
    const { left, right, bottom, top } = boundsOf(places);
    const across = Math.max(width - 2 * margin, 1) / (right - left);
    const scale = Math.min(across, Math.max(height - 2 * margin, 1) / ((top - bottom) * aspect));
    this.scale = this.fitted = Number.isFinite(scale) ? scale : width / 10;
    Object.assign(this, { width, height, aspect, x: (left + right) / 2, y: (bottom + top) / 2 });
    this.steered = false;
    return this;
  }

  get zoom() {
    return this.scale / this.fitted;
  }

  pixel({ x, y }) {
    const up = (y - this.y) * this.scale * this.aspect;
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - up];
  }

  place([px, py]) {
    const y = this.y + (this.height / 2 - py) / (this.scale * this.aspect);
    return { x: this.x + (px - this.width / 2) / this.scale, y };
  }

  // A place with no more digits than a pixel is worth, which keeps the line of code short.
  tidyPlace(pixel, globe) {
    const digits = clamp(Math.ceil(Math.log10(this.scale * this.aspect)), 0, 100);
    const { x, y } = this.place(pixel);
    const tidy = (value, most) => Number((globe ? clamp(value, -most, most) : value).toFixed(digits));
    return { x: tidy(x, 360), y: tidy(y, 90) };
  }

  sees([px, py], beyond = 0) {
    return px >= -beyond && py >= -beyond && px <= this.width + beyond && py <= this.height + beyond;
  }

  pan(dx, dy) {
    this.x -= dx / this.scale;
    this.y += dy / (this.scale * this.aspect);
    this.steered = true;
  }

  zoomBy(factor, pixel = [this.width / 2, this.height / 2]) {
    const place = this.place(pixel);
    this.scale = clamp(this.scale * factor, this.fitted / 4, this.fitted * 1000);
    const [px, py] = this.pixel(place);
    this.pan(pixel[0] - px, pixel[1] - py);
  }
}
