// The scene is the main plot. It draws the set, the obstacles and the particle or the cells at the
// player's time, with their trails. Each layer is a Bokeh data source, defined in plots/scene.py.

import { painterOf } from "../internals.js";
import { column, path } from "../player/frames.js";
import { crowdLayers } from "./crowd.js";
import {
  arrowhead,
  boxesOverlap,
  boxOf,
  boxUnion,
  decimate,
  extent,
  point,
  projectOnto,
} from "./geometry.js";
import { setUpPanAndZoom } from "./pan-and-zoom.js";
import { balanceLayers, FieldArrows } from "./forces.js";
import { bonds, earlierSets } from "./memory.js";
import { pinnedLayers } from "./pinned-layers.js";
import { DataSources } from "./sources.js";
import { Viewport } from "./viewport.js";
import { obstacleOutlines, movingSetOutline, outsideOf, wallOutline } from "./walls.js";

/** With a time step h of this many units of time or more, a trail has a marker at every step. */
const MIN_MARKED_TIME_STEP = 0.04;
const MAX_MARKERS = 600;

/**
 * Return the bounding box [left, bottom, right, top] of some frames. It covers the cells, or else
 * the particle, its average and the classical particle.
 */
function boxAround(frames) {
  const coordinates = (axis) =>
    frames.flatMap((frame) =>
      frame.crowd
        ? extent(frame.crowd[axis])
        : ["", "_avg", "_classical"].map((suffix) => frame[axis + suffix]),
    );
  return boxOf({ x: coordinates("x"), y: coordinates("y") });
}

/** Draws into the Bokeh plot `plot` on each of the player's "frame" events. */
export class Scene {
  /** The dragged set's pose under the pointer, which is ahead of the frames, or null. */
  dragPose = null;
  /** The points `{x, y}` of the set's wall, as last drawn. */
  wall = null;
  /** The obstacles' outlines `{xs, ys}`, as last drawn, or false if there are none. */
  obstacles = false;
  /** True while an obstacle is dragged, so that the view does not shift under the pointer. */
  viewLocked = false;
  #shell;
  #screen;
  #player;
  #pinned;
  #sources;
  #field;

  constructor({ shell, screen, transport, player, pinned }, plot) {
    [this.#shell, this.#screen, this.#player, this.#pinned] = [shell, screen, player, pinned];
    this.#sources = new DataSources(plot);
    this.#field = new FieldArrows(transport, player);
    this.viewport = new Viewport(shell, screen, plot, () => player.redraw());
    setUpPanAndZoom(shell, this.viewport);
    screen.watch(["layers"], () => player.redraw());
    pinned.addEventListener("run", () => player.endless || this.#fit());
    const painter = painterOf(plot);
    player.on("frame", () => {
      painter.pause();
      this.#draw();
    });
    player.on("paint", painter.paint);
    player.on("run", ({ detail }) => {
      const { radii, forced, field, outline } = player.run;
      shell.classList.toggle("crowded", radii !== null);
      shell.classList.toggle("forced", forced);
      shell.classList.toggle("has-field", field !== null);
      shell.classList.toggle("has-no-set", !outline.x.length);
      // `samples` mark the start of a drag, when the view must not shift under the pointer.
      if (!detail.samples && (detail.isNewRun || !player.endless)) this.#fit();
    });
    player.on("status", () => {
      if (player.run.is_bounded || player.endless || this.viewLocked) return;
      this.viewport.fitTo(boxUnion(this.viewport.fittedBox, boxAround(player.frames.list)));
    });
  }

  #fit() {
    if (this.viewLocked) return;
    const runs = [this.#player, this.#pinned].filter(({ run }) => run);
    // An unbounded set says little about where the particle will go, so its frames count too.
    const unboundedFrames = runs.flatMap(({ run, frames }) => (run.is_bounded ? [] : frames.list));
    this.viewport.fitTo(boxUnion(...runs.map(({ run }) => run.bounds), boxAround(unboundedFrames)));
  }

  /** The length in the plane of one pixel of a marker, which presentation mode enlarges. */
  get #markerPixelSize() {
    return this.viewport.pixelSize * this.#shell.magnification;
  }

  #isShown(name) {
    return this.#screen.state.layers.includes(name);
  }

  #framesSoFar() {
    return this.#player.frames.list.slice(0, this.#player.index + 1);
  }

  #draw() {
    const { frames, frame, run, time, endless } = this.#player;
    if (!frame) return this.#sources.showOnly({});
    const framesSoFar = this.#framesSoFar();
    const { visibleBox } = this.viewport;
    const outline = movingSetOutline(
      this.dragPose ?? frame,
      this.dragPose ? { ...frame, run } : frame,
      visibleBox,
    );
    this.obstacles = obstacleOutlines(frame);
    this.wall = wallOutline(outline, frame.run.radii);
    this.#sources.showOnly({
      ...pinnedLayers(
        this.#pinned,
        (name) => this.#isShown(name),
        this.#markerPixelSize,
        visibleBox,
      ),
      field: this.#isShown("field") && this.#field.lineFor(visibleBox, this.#markerPixelSize),
      obstacles: this.obstacles,
      ...(this.#isShown("set") && this.#setLayers()),
      centre_path:
        this.#isShown("path") &&
        run.outline.x.length > 0 &&
        (endless ? path(frames.list, "centre_x", "centre_y") : run.path),
      earlier_sets: this.#isShown("earlier") && earlierSets(frames, frame, time.T, visibleBox),
      ...(frame.crowd ? this.#crowdLayers() : this.#particleLayers(framesSoFar)),
    });
    const isLost =
      this.#screen.state.zoom &&
      !boxesOverlap(run.is_bounded ? boxOf(this.wall) : boxAround([frame]), visibleBox);
    this.#shell.byId("way-back").toggleAttribute("hidden", !isLost);
    if (!time.endless || this.dragPose) return;
    const [left, bottom, right, top] = boxAround([frame]);
    const particleBox = { x: [left - 1, right + 1], y: [bottom - 1, top + 1] };
    this.#keepInView(run.is_bounded ? outline : particleBox, framesSoFar);
  }

  /** Shade a bounded set. An unbounded set is open air, so shade the solid beyond its wall. */
  #setLayers() {
    const { is_bounded: isBounded, outline, radii } = this.#player.frame.run;
    if (!outline.x.length) return {};
    if (isBounded) return { outline: this.wall, inside: this.wall };
    return { outline: this.wall, outside: outsideOf(this.wall, this.viewport.visibleBox, radii) };
  }

  #particleLayers(framesSoFar) {
    const { frames, frame, run, time } = this.#player;
    // A dragged set is drawn ahead of the server's steps, so points are projected back into it.
    const constrained = (x, y) => (this.dragPose ? projectOnto(this.wall, x, y) : [x, y]);
    const [position, average] = [constrained(frame.x, frame.y), [frame.x_avg, frame.y_avg]];
    const layers = {
      arrow: this.#isShown("arrow") && {
        x: [average[0], position[0]],
        y: [average[1], position[1]],
      },
      arrowhead: this.#isShown("arrow") && arrowhead(average, position, this.#markerPixelSize),
      past: this.#isShown("particle") && frames.list[0].n === 0 && run.past,
      bonds: this.#isShown("bonds") && bonds(frames, frame, position),
      ...(this.#isShown("force") &&
        frame.run.forced &&
        balanceLayers(frame, position, this.#markerPixelSize)),
    };
    const showsMarkers =
      time.h >= MIN_MARKED_TIME_STEP * run.time_unit && framesSoFar.length <= MAX_MARKERS;
    // A trace is a point with its trail. `layer` is its switch in the legend, `marker` and `prefix`
    // name its data sources, and `suffix` names its columns in a frame.
    const addTrace = (layer, marker, prefix, suffix, coordinates) => {
      if (!this.#isShown(layer)) return;
      layers[marker] = point(...coordinates);
      const trail = path(framesSoFar, `x${suffix}`, `y${suffix}`);
      layers[`${prefix}trail`] = prefix ? decimate(trail, 3 * this.viewport.pixelSize) : trail;
      layers[`${prefix}steps`] = showsMarkers && trail;
    };
    addTrace("particle", "position", "", "", position);
    addTrace("average", "average", "average_", "_avg", average);
    addTrace(
      "classical",
      "classical",
      "classical_",
      "_classical",
      constrained(frame.x_classical, frame.y_classical),
    );
    return layers;
  }

  #crowdLayers() {
    const { frame } = this.#player;
    const layers = crowdLayers(frame, this.#shell.settings.pressure_ticks, this.viewport.pixelSize);
    return {
      solved_outline:
        this.#isShown("set") &&
        this.dragPose &&
        wallOutline(movingSetOutline(frame, frame, this.viewport.visibleBox), frame.run.radii),
      cells: this.#isShown("cells") && layers.cells,
      contacts: this.#isShown("contacts") && layers.contacts,
      cell_arrows: this.#isShown("arrow") && layers.cell_arrows,
      cell_heads: this.#isShown("arrow") && layers.cell_heads,
      cell_averages: this.#isShown("average") && layers.cell_averages,
    };
  }

  /** Refit the view to the outline and the trail when an endless run leaves the fitted box. */
  #keepInView(outline, framesSoFar) {
    const [left, right] = extent([...outline.x, framesSoFar.at(-1).x_avg]);
    const [bottom, top] = extent([...outline.y, framesSoFar.at(-1).y_avg]);
    const box = this.viewport.fittedBox;
    if (left >= box[0] && bottom >= box[1] && right <= box[2] && top <= box[3]) return;
    const [xs, ys] = ["x", "y"].map((axis) => extent(column(framesSoFar, axis)));
    const [width, height] = [right - left, top - bottom];
    this.viewport.fitTo([
      Math.min(left, Math.max(box[0], xs[0] - width)),
      Math.min(bottom, Math.max(box[1], ys[0] - height)),
      Math.max(right, Math.min(box[2], xs[1] + width)),
      Math.max(top, Math.min(box[3], ys[1] + height)),
    ]);
  }
}
