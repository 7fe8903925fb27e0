// The ways to take hold of the set: a press on it, its two handles, and the arrow keys. A press
// on an obstacle takes hold of that instead.

import { setText } from "../dom.js";
import { clamped } from "./geometry.js";
import { obstacleAt, obstacleMover } from "./obstacles.js";

const KEY_PIXELS = 10;
const KEY_RADIANS = Math.PI / 24;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** A press that moves less than this is a click, which leaves the run alone. */
const PIXELS_TO_DRAG = { mouse: 3, other: 10 };
const PIXELS_OF_WALL = 3;
/** From the middle of a handle to the wall, the particle and the edge of the scene. */
const PIXELS_CLEAR = 34;

/** Keep the pointer's moves from Bokeh, which would pan. A second finger gives them back, to zoom. */
function whileHeld(onMove, onRelease = () => {}) {
  const held = new AbortController();
  held.signal.onabort = onRelease;
  const options = { capture: true, signal: held.signal };
  const follow = (event) => {
    event.stopPropagation();
    onMove(event);
  };
  addEventListener("pointermove", follow, options);
  for (const name of ["pointerup", "pointercancel", "pointerdown"]) {
    addEventListener(name, () => held.abort(), options);
  }
}

function isDrag(press, event) {
  const moved = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
  return moved >= (PIXELS_TO_DRAG[press.pointerType] ?? PIXELS_TO_DRAG.other);
}

export class Handles {
  #shell;
  #player;
  #scene;
  #drag;
  #area;

  constructor({ shell, player }, scene, drag) {
    [this.#shell, this.#player, this.#scene, this.#drag] = [shell, player, scene, drag];
    this.#area = shell.byId("scene-area");
    this.#area.addEventListener("pointerdown", (event) => this.#press(event), true);
    this.#area.addEventListener("pointermove", (event) =>
      this.#area.classList.toggle("over-set", this.#isOnSet(event) || this.#obstacleAt(event) >= 0),
    );
    shell.byId("move-handle").onkeydown = (event) => this.#nudge(event, event.shiftKey);
    shell.byId("turn-handle").onkeydown = (event) => this.#nudge(event, true);
    player.on("frame", () => drag.active && this.#place());
  }

  /** Shift pans. Without controls the scenario is Python's, and nothing could end a drag. */
  #mayHold(event) {
    return !event.shiftKey && !this.#shell.classList.contains("bare");
  }

  #obstacleAt(event) {
    return this.#mayHold(event) ? obstacleAt(event, this.#scene, this.#player) : -1;
  }

  #holdObstacle(press, k) {
    const [shell, player, scene] = [this.#shell, this.#player, this.#scene];
    const move = obstacleMover(press, k, { shell, player }, scene);
    scene.steady = true;
    let started = false;
    whileHeld(
      (event) => (started ||= isDrag(press, event)) && move(event),
      () => player.settled.then(() => (scene.steady = false)),
    );
  }

  #isOnSet(event) {
    const { wall, viewport } = this.#scene;
    if (!wall?.x.length || !this.#mayHold(event)) return false;
    const [x, y] = viewport.toPlane(event);
    const [nearX, nearY] = clamped(wall, x, y);
    return Math.hypot(nearX - x, nearY - y) <= PIXELS_OF_WALL * viewport.pixel;
  }

  /** On opposite sides of the set, and beyond its wall, where the particle cannot be. */
  #place() {
    const { heldPose: pose, wall, viewport } = this.#scene;
    const { frame } = this.#player;
    const [x, y] = viewport.toScreen(pose.centre_x, pose.centre_y);
    const particle = frame && viewport.toScreen(...clamped(wall, frame.x, frame.y));
    for (const [id, turn] of Object.entries({ "turn-handle": 0, "move-handle": Math.PI })) {
      const [ux, uy] = [Math.cos(pose.angle + turn), Math.sin(pose.angle + turn)];
      const along = wall.x.map(
        (_, k) => ux * (wall.x[k] - pose.centre_x) + uy * (wall.y[k] - pose.centre_y),
      );
      const reach = Math.max(...along, 0) / viewport.pixel + PIXELS_CLEAR;
      const [left, top] = this.#inView([x + reach * ux, y - reach * uy], particle);
      this.#shell.byId(id).style.translate = `${left}px ${top}px`;
    }
  }

  /** A handle that the edge of the scene pushes onto the particle steps aside. */
  #inView(place, particle) {
    const { width, height } = this.#scene.viewport.size;
    const within = (value, end) => Math.max(PIXELS_CLEAR, Math.min(value, end - PIXELS_CLEAR));
    const [x, y] = [within(place[0], width), within(place[1], height)];
    if (!particle || Math.hypot(x - particle[0], y - particle[1]) >= PIXELS_CLEAR - 1)
      return [x, y];
    return [x, particle[1] + (y < height / 2 ? PIXELS_CLEAR : -PIXELS_CLEAR)];
  }

  #press(event) {
    if (!event.isPrimary || event.button || event.target.closest("#zoom")) return;
    const handle = event.target.closest(".handle");
    const obstacle = handle ? -1 : this.#obstacleAt(event);
    if (!handle && obstacle < 0 && !this.#isOnSet(event)) return;
    event.preventDefault();
    if (obstacle >= 0) return this.#holdObstacle(event, obstacle);
    const focus = this.#drag.active
      ? (handle ?? this.#shell.byId("move-handle"))
      : this.#shell.frame;
    focus.focus({ preventScroll: true });
    setText(this.#shell.byId("pointer"), "");
    whileHeld(handle?.id === "turn-handle" ? this.#turning(event) : this.#moving(event));
  }

  /** The listener that moves the set with the pointer, and first starts a drag if need be. */
  #moving(press) {
    const { viewport, heldPose } = this.#scene;
    const [pose, [x, y]] = [heldPose ?? this.#player.frame, viewport.toPlane(press)];
    const [dx, dy] = [pose.centre_x - x, pose.centre_y - y];
    let started = null;
    return async (event) => {
      if (!heldPose) {
        if (!started && !isDrag(press, event)) return;
        started ??= this.#drag.startAt(pose.t);
        await started;
      }
      const [toX, toY] = viewport.toPlane(event);
      this.#drag.move(viewport.within(toX + dx, toY + dy));
    };
  }

  #turning(press) {
    const { viewport, heldPose: pose } = this.#scene;
    const bearing = (event) => {
      const [x, y] = viewport.toPlane(event);
      return Math.atan2(y - pose.centre_y, x - pose.centre_x);
    };
    const offset = pose.angle - bearing(press);
    return (event) => {
      const turn = bearing(event) + offset - pose.angle;
      this.#drag.move({ angle: pose.angle + Math.atan2(Math.sin(turn), Math.cos(turn)) });
    };
  }

  #nudge(event, turning) {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const { heldPose: pose, viewport } = this.#scene;
    const [right, up] = ARROWS[event.key];
    const step = KEY_PIXELS * viewport.pixel;
    if (turning) this.#drag.move({ angle: pose.angle + KEY_RADIANS * (up - right) });
    else this.#drag.move(viewport.within(pose.centre_x + step * right, pose.centre_y + step * up));
  }
}
