// Draws the player's frame and the trails that lead to it.

import { isPressed, setText } from "../dom.js";
import { painterOf } from "../internals.js";
import { column } from "../player/frames.js";
import { crowdLayers, peaks, wall } from "./crowd.js";
import { arrowhead, clamped, extent, placed, point, thinned } from "./geometry.js";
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
  #shell;
  #player;
  #sources;
  #toggles = new Map();
  #usualLayers = [];
  #pinned = null;

  constructor(shell, plot, player) {
    [this.#shell, this.#player] = [shell, player];
    this.#sources = new Sources(plot);
    this.viewport = new Viewport(shell, plot, () => player.redraw());
    for (const toggle of shell.all(".layer")) {
      this.#toggles.set(toggle.dataset.layer, toggle);
      if (isPressed(toggle)) this.#usualLayers.push(toggle.dataset.layer);
      toggle.onclick = () => this.#showLayer(toggle.dataset.layer, !isPressed(toggle));
    }
    shell.byId("pin").onclick = () => {
      this.#pinned = this.#pinned ? null : path(this.#history(), "x", "y");
      shell.byId("pin").ariaPressed = this.#pinned !== null;
      player.redraw();
    };
    const painter = painterOf(plot);
    player.on("frame", () => {
      painter.hold();
      this.#draw();
    });
    player.on("paint", painter.paint);
    player.on("run", ({ detail }) => {
      shell.classList.toggle("crowded", player.run.radii !== null);
      if (detail.fresh || !player.endless) this.viewport.hold(player.run.bounds, detail.fresh);
    });
  }

  /** Show just these layers, or else the usual ones. */
  showLayers(names = this.#usualLayers) {
    for (const name of this.#toggles.keys()) this.#showLayer(name, names.includes(name));
  }

  #showLayer(name, shown) {
    this.#toggles.get(name).ariaPressed = shown;
    this.#player.redraw();
  }

  #on(name) {
    return isPressed(this.#toggles.get(name));
  }

  #history() {
    return this.#player.frames.list.slice(0, this.#player.index + 1);
  }

  #draw() {
    const { frames, frame, run, time, endless } = this.#player;
    if (!frame) return this.#sources.showOnly({});
    const history = this.#history();
    const outline = placed((this.heldPose ? run : frame.run).outline, this.heldPose ?? frame);
    const kept = (x, y) => (this.heldPose ? clamped(outline, x, y) : [x, y]);
    this.#sources.showOnly({
      pinned: this.#pinned,
      centre_path:
        this.#on("path") && (endless ? path(frames.list, "centre_x", "centre_y") : run.path),
      earlier_sets: this.#on("earlier") && earlierSets(frames, frame, time.T),
      ...(frame.crowd ? this.#crowd(outline, kept) : this.#particle(history, outline, kept)),
    });
    if (time.endless && !this.heldPose) this.#follow(outline, history);
  }

  #particle(history, outline, kept) {
    const { frames, frame, run, time } = this.#player;
    const [position, average] = [kept(frame.x, frame.y), [frame.x_avg, frame.y_avg]];
    const layers = {
      outline: this.#on("set") && outline,
      arrow: this.#on("arrow") && { x: [average[0], position[0]], y: [average[1], position[1]] },
      arrowhead: this.#on("arrow") && arrowhead(average, position, this.viewport.pixel),
      past: this.#on("particle") && frames.list[0].n === 0 && run.past,
      bonds: this.#on("bonds") && bonds(frames, frame, position),
    };
    const marked = time.h >= COARSE_STEP && history.length <= MOST_MARKERS;
    const trace = (layer, marker, prefix, suffix, place) => {
      if (!this.#on(layer)) return;
      layers[marker] = point(...place);
      const trail = path(history, `x${suffix}`, `y${suffix}`);
      layers[`${prefix}trail`] = prefix ? thinned(trail, 3 * this.viewport.pixel) : trail;
      layers[`${prefix}steps`] = marked && trail;
    };
    trace("particle", "position", "", "", position);
    trace("average", "average", "average_", "_avg", average);
    trace(
      "classical",
      "classical",
      "classical_",
      "_classical",
      kept(frame.x_classical, frame.y_classical),
    );
    return layers;
  }

  #crowd(outline, kept) {
    const { frames, frame } = this.#player;
    const [radius, scales] = [extent(frame.run.radii)[1], peaks(frames.list)];
    const layers = crowdLayers(frame, scales, kept, this.viewport.pixel);
    setText(
      this.#shell.byId("highest-pressure"),
      scales[0] > 1e-6 ? scales[0].toPrecision(2) : "0",
    );
    return {
      outline: this.#on("set") && wall(outline, radius),
      cells: this.#on("cells") && layers.cells,
      contacts: this.#on("contacts") && layers.contacts,
      cell_arrows: this.#on("arrow") && layers.cell_arrows,
      cell_heads: this.#on("arrow") && layers.cell_heads,
      cell_averages: this.#on("average") && layers.cell_averages,
    };
  }

  /** An endless run may leave its first bounds. The view then takes in the set and its trail. */
  #follow(outline, history) {
    const [left, right] = extent([...outline.x, history.at(-1).x_avg]);
    const [bottom, top] = extent([...outline.y, history.at(-1).y_avg]);
    const box = this.viewport.box;
    if (left >= box[0] && bottom >= box[1] && right <= box[2] && top <= box[3]) return;
    const [xs, ys] = ["x", "y"].map((axis) => extent(column(history, axis)));
    const [width, height] = [right - left, top - bottom];
    this.viewport.hold([
      Math.min(left, Math.max(box[0], xs[0] - width)),
      Math.min(bottom, Math.max(box[1], ys[0] - height)),
      Math.max(right, Math.min(box[2], xs[1] + width)),
      Math.max(top, Math.min(box[3], ys[1] + height)),
    ]);
  }
}
