// Draws the player's frame and the trails that lead to it.

import { byId, isPressed } from "../dom.js";
import { column } from "../player/frames.js";
import { arrowhead, clamped, extent, placed, point } from "./geometry.js";
import { bonds, earlierSets } from "./memory.js";
import { Sources } from "./sources.js";
import { Viewport } from "./viewport.js";

/** From this step on, each step gets a marker. */
const COARSE_STEP = 0.04;
const MOST_MARKERS = 600;

const path = (frames, x, y) => ({ x: column(frames, x), y: column(frames, y) });

export class Scene {
  /** While the set is dragged: its pose under the pointer, which is ahead of the frames. */
  heldPose = null;
  #player;
  #sources;
  #layers = new Map();
  #usualLayers = [];

  constructor(plot, player) {
    this.#player = player;
    this.#sources = new Sources(plot);
    this.viewport = new Viewport(plot, () => player.redraw());
    for (const toggle of document.querySelectorAll(".layer")) {
      this.#layers.set(toggle.dataset.layer, toggle);
      if (isPressed(toggle)) this.#usualLayers.push(toggle.dataset.layer);
      toggle.onclick = () => this.showLayer(toggle.dataset.layer, !isPressed(toggle));
    }
    byId("pin").onclick = () => this.pin(!isPressed(byId("pin")));
    player.on("frame", () => this.draw());
    // Left to its own throttle, Bokeh paints a frame or two late and drops some.
    player.on("paint", () => Bokeh.index.find_one(plot).repaint());
    player.on("run", ({ detail }) => {
      if (detail.fresh || !player.endless) this.viewport.hold(player.run.bounds, detail.fresh);
    });
  }

  showLayer(name, shown) {
    this.#layers.get(name).ariaPressed = shown;
    this.#player.redraw();
  }

  /** Show just these layers, or else the usual ones. */
  showLayers(names = this.#usualLayers) {
    for (const name of this.#layers.keys()) this.showLayer(name, names.includes(name));
  }

  pin(pinned) {
    byId("pin").ariaPressed = pinned;
    this.#sources.show("pinned", pinned && path(this.#history(), "x", "y"));
  }

  draw() {
    const { frames, frame, run, time, endless } = this.#player;
    const on = (name) => Boolean(frame) && isPressed(this.#layers.get(name));
    const show = (name, data) => this.#sources.show(name, data);
    const history = this.#history();
    const outline = frame && placed((this.heldPose ? run : frame.run).outline, this.heldPose ?? frame);
    const kept = (x, y) => (this.heldPose ? clamped(outline, x, y) : [x, y]);
    const position = frame && kept(frame.x, frame.y);
    const average = frame && [frame.x_avg, frame.y_avg];
    const marked = time.h >= COARSE_STEP && history.length <= MOST_MARKERS;

    const traces = [
      ["particle", "position", "", "", position],
      ["average", "average", "average_", "_avg", average],
      ["classical", "classical", "classical_", "_classical", frame && kept(frame.x_classical, frame.y_classical)],
    ];
    for (const [layer, marker, prefix, suffix, place] of traces) {
      const trail = on(layer) && path(history, `x${suffix}`, `y${suffix}`);
      show(marker, trail && point(...place));
      show(`${prefix}trail`, trail);
      show(`${prefix}steps`, marked && trail);
    }
    show("outline", on("set") && outline);
    show("centre_path", on("path") && (endless ? path(frames.list, "centre_x", "centre_y") : run.path));
    show("arrow", on("arrow") && { x: [average[0], position[0]], y: [average[1], position[1]] });
    show("arrowhead", on("arrow") && arrowhead(average, position, this.viewport.pixel));
    show("past", on("particle") && frames.list[0].n === 0 && run.past);
    show("bonds", on("bonds") && bonds(frames, frame, position));
    show("earlier_sets", on("earlier") && earlierSets(frames, frame, time.T));
    if (frame && time.endless && !this.heldPose) this.#follow(outline, history);
  }

  #history() {
    return this.#player.frames.list.slice(0, this.#player.index + 1);
  }

  /** An endless run may leave its first bounds. The view then takes in the set and its trail. */
  #follow(outline, history) {
    const [left, right] = extent([...outline.x, history.at(-1).x_avg]);
    const [bottom, top] = extent([...outline.y, history.at(-1).y_avg]);
    const box = this.viewport.box;
    if (left >= box[0] && bottom >= box[1] && right <= box[2] && top <= box[3]) return;
    const [xs, ys] = ["x", "y"].map((axis) => extent(column(history, axis)));
    const [halfWidth, halfHeight] = [(right - left) / 2, (top - bottom) / 2];
    this.viewport.hold([
      Math.min(left, Math.max(box[0], xs[0] - 2 * halfWidth)),
      Math.min(bottom, Math.max(box[1], ys[0] - 2 * halfHeight)),
      Math.max(right, Math.min(box[2], xs[1] + 2 * halfWidth)),
      Math.max(top, Math.min(box[3], ys[1] + 2 * halfHeight)),
    ]);
  }
}
