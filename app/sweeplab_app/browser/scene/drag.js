// Drag mode, in which the visitor moves the set by hand. The outline follows the pointer at once.
// Its poses are sampled and sent to the server, whose steps come back as frames. The visitor can
// then keep the samples as the scenario's motion.

import { boxOf, transformOutline, boxUnion } from "./geometry.js";

const SECONDS_PER_SAMPLE = 0.03;
const MAX_LEAD_SECONDS = 0.4;

/** Round to a thousandth of `unit`, a power of ten, or of 1 if that is smaller. */
function roundToThousandths(value, unit = 1) {
  const factor = Math.round(1000 / Math.min(unit, 1));
  return Math.round(factor * value) / factor;
}

const samePose = (a, b) => a?.x === b.x && a?.y === b.y && a?.angle === b.angle;

function toColumns(samples) {
  const names = ["t", "x", "y", "angle"];
  return Object.fromEntries(names.map((name) => [name, samples.map((sample) => sample[name])]));
}

const toRows = ({ t, x, y, angle }) =>
  t.map((_, k) => ({ t: t[k], x: x[k], y: y[k], angle: angle[k] }));

/** Holds the samples of a drag, and runs the buttons that start, end and keep it. */
export class Drag {
  #shell;
  #player;
  #scene;
  #samples = [];
  #sentUntil = 0;

  constructor({ shell, player }, scene) {
    [this.#shell, this.#player, this.#scene] = [shell, player, scene];
    shell.byId("drag").onclick = () =>
      this.active ? this.#finish({ action: "restart" }) : this.start();
    shell.byId("keep").onclick = () => this.keep();
    player.on("run", () => shell.showAlert("drag", ""));
    player.on("frame", () => this.active && this.#recordSample());
    player.on(
      "run",
      ({ detail: { isNewRun, samples } }) => (isNewRun || samples) && this.#reset(samples),
    );
  }

  get active() {
    return this.#scene.dragPose !== null;
  }

  /** How far the clock may run ahead of the server's last step, in model time. */
  get maxLead() {
    return this.#player.time.h + MAX_LEAD_SECONDS * this.#player.speed;
  }

  /** The scenario's document with the drag so far as its motion, or null if there is no drag. */
  get asDocument() {
    if (!this.active || this.#samples.length < 2) return null;
    const { run, time } = this.#player;
    return {
      ...run.document,
      time: { ...time, T: this.#samples.at(-1).t, endless: false },
      motion: { type: "samples", ...toColumns(this.#samples) },
    };
  }

  /** Start a drag at time 0, and widen the view to leave room for moving the set. */
  async start() {
    if (!(await this.startAt(0))) return;
    if (!this.#player.run.is_bounded) return;
    const outline = transformOutline(this.#player.run.outline, this.#scene.dragPose);
    const [left, bottom, right, top] = boxOf(outline);
    const margin = Math.max(right - left, top - bottom) * 0.6;
    const box = [left - margin, bottom - margin, right + margin, top + margin];
    this.#scene.viewport.fitTo(boxUnion(box, this.#player.run.bounds));
  }

  /** Start a drag from the run's state at time t. Resolves to whether the server accepted it. */
  async startAt(t) {
    const { error } = await this.#player.load({ action: "grab", t });
    this.#shell.showAlert("drag", error?.message);
    if (!error) this.#shell.byId("move-handle").focus({ preventScroll: true });
    return !error;
  }

  /** Return the player's next queue entry, with the samples that the server needs, or null. */
  nextRequest() {
    const [last, frame] = [this.#samples.at(-1), this.#player.frames.last];
    const framesLag = last.t - frame.t > frame.run.stride * this.#player.time.h * 1.01;
    if (last.t <= this.#sentUntil && !framesLag) return null;
    this.#sentUntil = last.t;
    const from = this.#samples.findLastIndex((sample) => sample.t <= frame.t);
    return { request: { action: "drag", samples: toColumns(this.#samples.slice(from)) } };
  }

  /** Enter drag mode with the columns `initialSamples`, or leave drag mode if there are none. */
  #reset(initialSamples) {
    this.#samples = initialSamples ? toRows(initialSamples) : [];
    const last = this.#samples.at(-1);
    const pose = last ? { centre_x: last.x, centre_y: last.y, angle: last.angle, scale: 1 } : null;
    this.#scene.dragPose = pose;
    this.#player.activeDrag = pose && this;
    this.#shell.byId("drag").ariaPressed = this.active;
    this.#shell.classList.toggle("dragging", this.active);
    for (const id of ["scrubber", "back", "forward", "endless"])
      this.#shell.byId(id).disabled = this.active;
    if (!pose) return;
    this.#sentUntil = last.t;
    this.#player.seek(last.t);
    this.#player.play(false);
  }

  async #finish(request) {
    const { error } = await this.#player.load(request);
    this.#shell.showAlert("drag", error?.message);
    if (!error) this.#player.play();
  }

  /** Replace the scenario's motion by the drag so far. Without a drag, do nothing. */
  async keep() {
    if (!this.active || this.#samples.length < 2) return;
    return this.#finish({ action: "keep", samples: toColumns(this.#samples) });
  }

  #recordSample() {
    const pose = this.#scene.dragPose;
    this.#shell.byId("keep").disabled = this.#samples.length < 2;

    const sample = {
      t: roundToThousandths(this.#player.clock, this.#player.run.time_unit),
      x: pose.centre_x,
      y: pose.centre_y,
      angle: pose.angle,
    };
    if (sample.t < this.#samples.at(-1).t + SECONDS_PER_SAMPLE * this.#player.speed) return;
    // While the set stands still, only the first and the last of the equal samples are kept.
    if (this.#samples.slice(-2).filter((earlier) => samePose(earlier, sample)).length === 2)
      this.#samples.pop();
    if (this.#samples.length < this.#shell.settings.limits.samples)
      return this.#samples.push(sample);
    this.#player.play(false);
    this.#shell.showAlert(
      "drag",
      `A drag holds at most ${this.#shell.settings.limits.samples} samples. Keep it, or restart.`,
    );
  }

  /** Set any of the pose's `centre_x`, `centre_y` and `angle`, and let the run play. */
  move(change) {
    const pose = this.#scene.dragPose;
    if (!pose) return;
    for (const name in change) {
      const unit = name === "angle" ? 1 : this.#player.run.length_unit;
      pose[name] = roundToThousandths(change[name], unit);
    }
    if (!this.#player.playing) this.#player.play();
    this.#player.redraw();
  }
}
