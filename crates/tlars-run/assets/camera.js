// Pan and zoom of the drawing.

const MAX_SCALE = 4;
// Below this, text in the drawing is too small to read and slow to draw.
const LEGIBLE_SCALE = 0.6;
// A pointer that moves less than this many pixels has clicked, not dragged.
const DRAG_THRESHOLD = 4;

/** @typedef {{ x: number, y: number }} Point */

class Camera {
  x = 0;
  y = 0;
  scale = 1;
  minScale = 0;

  /** @param {Point} size Of the drawing. @param {(target: Element) => void} onClick */
  constructor(size, onClick) {
    this.size = size;
    this.svg = byId("drawing");
    this.svg.addEventListener("pointerdown", (event) => this.drag(event, onClick));
    this.svg.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    byId("zoom-in").addEventListener("click", () => this.zoom(1.5));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / 1.5));
    byId("fit").addEventListener("click", () => this.fit());
    this.fit();
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.svg;
    const margin = 70;
    const scale = Math.min(1.6, (width - margin) / this.size.x, (height - margin) / this.size.y);
    this.minScale = scale / 2;
    this.move((width - this.size.x * scale) / 2, (height - this.size.y * scale) / 2, scale);
  }

  /** Centres a point of the drawing if it is out of view. @param {Point} point */
  reveal({ x, y }) {
    const { clientWidth: width, clientHeight: height } = this.svg;
    const [left, top] = [this.x + x * this.scale, this.y + y * this.scale];
    if (left < 0 || left > width || top < 0 || top > height) {
      this.move(this.x + width / 2 - left, this.y + height / 2 - top);
    }
  }

  /** @param {number} factor */
  zoom(factor, x = this.svg.clientWidth / 2, y = this.svg.clientHeight / 2) {
    const scale = Math.max(this.minScale, Math.min(this.scale * factor, MAX_SCALE));
    const ratio = scale / this.scale;
    this.move(x - (x - this.x) * ratio, y - (y - this.y) * ratio, scale);
  }

  /** @param {WheelEvent} event */
  onWheel(event) {
    event.preventDefault();
    const { left, top } = this.svg.getBoundingClientRect();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoom(Math.exp(-pixels / 400), event.clientX - left, event.clientY - top);
  }

  /** @param {PointerEvent} start @param {(target: Element) => void} onClick */
  drag(start, onClick) {
    if (start.button !== 0) return;
    const { x, y } = this;
    const listeners = new AbortController();
    /** @type {(type: `pointer${"move" | "cancel" | "up"}`, handler: (event: PointerEvent) => void) => void} */
    const on = (type, handler) => window.addEventListener(type, handler, { signal: listeners.signal });
    let dragged = false;
    on("pointermove", (event) => {
      const [dx, dy] = [event.clientX - start.clientX, event.clientY - start.clientY];
      dragged ||= Math.hypot(dx, dy) > DRAG_THRESHOLD;
      if (dragged) this.move(x + dx, y + dy);
    });
    on("pointercancel", () => listeners.abort());
    on("pointerup", () => {
      listeners.abort();
      if (!dragged) onClick(/** @type {Element} */ (start.target));
    });
  }

  /** @param {number} x @param {number} y */
  move(x, y, scale = this.scale) {
    Object.assign(this, { x, y, scale });
    byId("world").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    this.svg.style.setProperty("--pixel", `${1 / scale}px`);
    this.svg.classList.toggle("distant", scale < LEGIBLE_SCALE);
  }
}
