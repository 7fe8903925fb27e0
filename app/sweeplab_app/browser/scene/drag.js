// Drag mode. The outline follows the pointer at once; its poses are sampled and sent to the
// server, whose steps come back as frames. The samples can be kept as the scenario's motion.

import { clamped, extent, placed } from "./geometry.js";

const SECONDS_A_SAMPLE = 0.03;
const KEY_PIXELS = 10;
const KEY_RADIANS = Math.PI / 24;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const rounded = (value) => Math.round(1000 * value) / 1000;
const samePose = (a, b) => a?.x === b.x && a?.y === b.y && a?.angle === b.angle;

function columns(samples) {
  const names = ["t", "x", "y", "angle"];
  return Object.fromEntries(names.map((name) => [name, samples.map((sample) => sample[name])]));
}

export class Drag {
  #shell;
  #player;
  #scene;
  #samples = [];
  #askedUntil = 0;

  constructor(shell, player, scene) {
    [this.#shell, this.#player, this.#scene] = [shell, player, scene];
    shell.byId("drag").onclick = () =>
      this.active ? this.#finish({ action: "restart" }) : this.start();
    shell.byId("keep").onclick = () => this.keep();
    shell.byId("scene-area").addEventListener("pointerdown", (event) => this.#grab(event), true);
    shell.byId("move-handle").onkeydown = (event) => this.#nudge(event, event.shiftKey);
    shell.byId("turn-handle").onkeydown = (event) => this.#nudge(event, true);
    player.on("run", () => shell.announce("drag", ""));
    player.on("frame", () => this.active && this.#follow());
    player.on(
      "run",
      ({ detail }) => (detail.fresh || detail.pose) && this.#hold(detail.pose ?? null),
    );
  }

  get active() {
    return this.#scene.heldPose !== null;
  }

  /** How far the clock may run ahead of the server's steps. */
  get lead() {
    return this.#player.time.h + 0.4;
  }

  async start() {
    const { error } = await this.#player.load({ action: "grab" });
    this.#shell.announce("drag", error?.message);
    if (!error) this.#shell.byId("move-handle").focus({ preventScroll: true });
  }

  /** The samples that the server still needs, if any. */
  nextRequest() {
    const [last, frame] = [this.#samples.at(-1), this.#player.frames.last];
    const behind = last.t - frame.t > frame.run.stride * this.#player.time.h * 1.01;
    if (last.t <= this.#askedUntil && !behind) return null;
    this.#askedUntil = last.t;
    const from = this.#samples.findLastIndex((sample) => sample.t <= frame.t);
    return { request: { action: "drag", samples: columns(this.#samples.slice(from)) } };
  }

  #hold(pose) {
    this.#scene.heldPose = pose;
    this.#player.driver = pose && this;
    this.#shell.byId("drag").ariaPressed = this.active;
    this.#shell.classList.toggle("dragging", this.active);
    for (const id of ["scrubber", "back", "forward", "endless"])
      this.#shell.byId(id).disabled = this.active;
    if (!pose) return;
    this.#samples = [{ t: 0, x: pose.centre_x, y: pose.centre_y, angle: pose.angle }];
    this.#askedUntil = 0;
    this.#player.play(false);
    const { x, y } = placed(this.#player.run.outline, pose);
    const [[left, right], [bottom, top]] = [extent(x), extent(y)];
    const room = Math.max(right - left, top - bottom) * 0.6;
    const bounds = this.#player.run.bounds;
    const box = [left - room, bottom - room, right + room, top + room];
    this.#scene.viewport.hold(
      box.map((side, k) => (k < 2 ? Math.min : Math.max)(side, bounds[k])),
      true,
    );
  }

  async #finish(request) {
    const { error } = await this.#player.load(request);
    this.#shell.announce("drag", error?.message);
    if (!error && !this.#shell.byId("stage").hidden) this.#player.play();
  }

  /** Make the drag so far, if there is one, the scenario's motion. */
  async keep() {
    if (!this.active || this.#samples.length < 2) return;
    return this.#finish({ action: "keep", samples: columns(this.#samples) });
  }

  #follow() {
    const { heldPose: pose, viewport } = this.#scene;
    const [x, y] = viewport.toScreen(pose.centre_x, pose.centre_y);
    const reach = Math.max(extent(this.#player.run.outline.x)[1] / viewport.pixel + 26, 58);
    this.#shell.byId("move-handle").style.translate = `${x}px ${y}px`;
    this.#shell.byId("turn-handle").style.translate =
      `${x + reach * Math.cos(pose.angle)}px ${y - reach * Math.sin(pose.angle)}px`;
    this.#shell.byId("keep").disabled = this.#samples.length < 2;

    const sample = {
      t: rounded(this.#player.clock),
      x: pose.centre_x,
      y: pose.centre_y,
      angle: pose.angle,
    };
    if (sample.t < this.#samples.at(-1).t + SECONDS_A_SAMPLE * this.#player.speed) return;
    // A pause of any length takes two samples.
    if (this.#samples.slice(-2).filter((earlier) => samePose(earlier, sample)).length === 2)
      this.#samples.pop();
    if (this.#samples.length < this.#shell.settings.limits.samples)
      return this.#samples.push(sample);
    this.#player.play(false);
    this.#shell.announce(
      "drag",
      `A drag holds at most ${this.#shell.settings.limits.samples} samples. Keep it, or restart.`,
    );
  }

  #move(change) {
    const pose = this.#scene.heldPose;
    if (!pose) return;
    for (const name in change) pose[name] = rounded(change[name]);
    if (!this.#player.playing) this.#player.play();
    this.#player.redraw();
  }

  #grab(event) {
    if (!this.active || !event.isPrimary || event.target.closest("#scene-tools, #zoom")) return;
    const { heldPose: pose, viewport } = this.#scene;
    const [x, y] = viewport.toPlane(event);
    const inside = clamped(placed(this.#player.run.outline, pose), x, y).every(
      (v, k) => v === [x, y][k],
    );
    const handle = event.target.closest(".handle") ?? (inside && this.#shell.byId("move-handle"));
    if (!handle) return;
    event.stopPropagation();
    event.preventDefault();
    handle.focus({ preventScroll: true });
    handle.setPointerCapture(event.pointerId);
    const [dx, dy] = [pose.centre_x - x, pose.centre_y - y];
    handle.onlostpointercapture = () => (handle.onpointermove = null);
    handle.onpointermove = (moved) => {
      const [toX, toY] = viewport.toPlane(moved);
      if (handle.id === "move-handle") return this.#move(viewport.within(toX + dx, toY + dy));
      const turn = Math.atan2(toY - pose.centre_y, toX - pose.centre_x) - pose.angle;
      this.#move({ angle: pose.angle + Math.atan2(Math.sin(turn), Math.cos(turn)) });
    };
  }

  #nudge(event, turning) {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const { heldPose: pose, viewport } = this.#scene;
    const [right, up] = ARROWS[event.key];
    const step = KEY_PIXELS * viewport.pixel;
    if (turning) this.#move({ angle: pose.angle + KEY_RADIANS * (up - right) });
    else this.#move(viewport.within(pose.centre_x + step * right, pose.centre_y + step * up));
  }
}
