// Which part of the plane the scene shows. Its axes are equal at every size.

import { fixed, same, setText } from "../dom.js";
import { frameOf, watch } from "../internals.js";

const MARGIN = 1.1;

export class Viewport {
  #shell;
  #screen;
  #plot;
  #area;
  #box = [-1, -1, 1, 1];
  #applying = false;

  constructor(shell, screen, plot, onChange) {
    [this.#shell, this.#screen, this.#plot, this.#area] = [shell, screen, plot, frameOf(plot)];
    watch(plot, ["inner_width", "inner_height"], () => {
      this.#show();
      onChange();
    });
    screen.watch(["zoom"], ({ zoom }) => same(zoom, this.inView) || this.#show());
    for (const range of [plot.x_range, plot.y_range]) {
      watch(range, ["start", "end"], () => {
        // Bokeh's pan and wheel move one range after the other.
        if (!this.#applying) queueMicrotask(() => screen.set({ zoom: this.inView }));
        onChange();
      });
    }
    shell.byId("zoom-in").onclick = () => this.#zoom(1 / 1.4);
    shell.byId("zoom-out").onclick = () => this.#zoom(1.4);
    shell.byId("zoom-fit").onclick = () => screen.set({ zoom: null });
    const area = shell.byId("scene-area");
    area.addEventListener("pointermove", (event) => {
      const [x, y] = this.toPlane(event);
      setText(shell.byId("pointer"), `x = ${fixed(x)}, y = ${fixed(y)}`);
    });
    area.addEventListener("pointerleave", () => setText(shell.byId("pointer"), ""));
  }

  get #frame() {
    return this.#area.bbox;
  }

  /** The size of one pixel in the plane. */
  get pixel() {
    return (this.#plot.x_range.end - this.#plot.x_range.start) / (this.#frame.width || 1);
  }

  /** Of the plot with its axes, in pixels. */
  get size() {
    return { width: this.#plot.outer_width, height: this.#plot.outer_height };
  }

  get box() {
    return this.#box;
  }

  get inView() {
    const { x_range: x, y_range: y } = this.#plot;
    return [x.start, y.start, x.end, y.end];
  }

  /** Keep the box [left, bottom, right, top] in view, unless the visitor has zoomed or panned. */
  hold(box) {
    this.#box = box;
    if (!this.#screen.state.zoom) this.#show();
  }

  toPlane({ clientX, clientY }) {
    const { left, top } = this.#shell.byId("scene-plot").getBoundingClientRect();
    const { x_range, y_range } = this.#plot;
    return [
      x_range.start + (clientX - left - this.#frame.left) * this.pixel,
      y_range.end - (clientY - top - this.#frame.top) * this.pixel,
    ];
  }

  /** The nearest place for the set's centre that is in view. */
  within(x, y) {
    const inside = (value, { start, end }) => Math.max(start, Math.min(value, end));
    return { centre_x: inside(x, this.#plot.x_range), centre_y: inside(y, this.#plot.y_range) };
  }

  /** Pixels from the top left corner of the plot. */
  toScreen(x, y) {
    const { x_range, y_range } = this.#plot;
    const { left, top } = this.#frame;
    return [left + (x - x_range.start) / this.pixel, top + (y_range.end - y) / this.pixel];
  }

  #show() {
    const { zoom } = this.#screen.state;
    const [left, bottom, right, top] = zoom ?? this.#box;
    const { width, height } = this.#frame;
    const pixel = (zoom ? 1 : MARGIN) * Math.max((right - left) / width, (top - bottom) / height);
    this.#look((left + right) / 2, (bottom + top) / 2, pixel);
  }

  #zoom(factor) {
    const [left, bottom, right, top] = this.inView;
    this.#look((left + right) / 2, (bottom + top) / 2, this.pixel * factor);
    this.#screen.set({ zoom: this.inView });
  }

  #look(x, y, pixel) {
    const { width, height } = this.#frame;
    if (!(width > 0 && height > 0 && pixel > 0)) return;
    this.#applying = true;
    this.#plot.y_range.setv({ start: y - (pixel * height) / 2, end: y + (pixel * height) / 2 });
    this.#plot.x_range.setv({ start: x - (pixel * width) / 2, end: x + (pixel * width) / 2 });
    this.#applying = false;
  }
}
