// Joins one simulator to its Panel component: the messages, and the parameters of playback.

import { onConnectionLost, sendWithoutDelay } from "./internals.js";
import { start } from "./main.js";
import { Shell } from "./shell.js";
import { PanelTransport } from "./transport.js";

const MILLISECONDS_AT_REST = 80;

/** By Panel's view, which is rendered again whenever its layout is rebuilt. */
const simulators = new WeakMap();
let pageIsOwned = false;

function create(model, view, assets) {
  const ownsPage = model.owns_page && !pageIsOwned;
  pageIsOwned ||= ownsPage;
  const transport = new PanelTransport(model.send_msg, { impatient: ownsPage });
  model.on("msg:custom", (message) => transport.hear(message));
  onConnectionLost(view, () => transport.lose());
  sendWithoutDelay(view);
  return { shell: new Shell(assets, ownsPage), transport, playback: null };
}

/** Keeps the parameters `t`, `playing` and `speed` and the player in step. */
class Playback {
  #model;
  #player;
  #timer = null;
  #waiting = 0;

  constructor(model, transport, player) {
    [this.#model, this.#player] = [model, player];
    transport.addEventListener("t", () => this.#seek());
    player.on("frame", () => {
      if (this.#timer !== null) return;
      this.#timer = setTimeout(() => transport.lost || this.#report(), MILLISECONDS_AT_REST);
    });
  }

  listen() {
    const [model, player] = [this.#model, this.#player];
    model.on("t", () => model.t === player.clock || this.#seek());
    model.on("speed", () => player.setSpeed(model.speed));
    model.on("playing", () => {
      if (model.playing !== player.playing) this.#obey(() => player.play(model.playing));
    });
  }

  #seek() {
    this.#obey(() => this.#player.driver || this.#player.seek(this.#model.t));
  }

  /** What Python sets after a new scenario is meant for that scenario. */
  async #obey(order) {
    this.#waiting++;
    await this.#player.following;
    this.#waiting--;
    order();
  }

  /** Python hears of the time only at rest, and never once a frame. */
  #report() {
    const [model, { playing, speed, clock, moving, driver }] = [this.#model, this.#player];
    this.#timer = null;
    if (this.#waiting) return;
    if (model.playing !== playing) model.playing = playing;
    if (model.speed !== speed) model.speed = speed;
    if (!moving && !driver && model.t !== clock) model.t = clock;
  }
}

export async function show({ model, el, view }, assets) {
  if (!simulators.has(view)) simulators.set(view, create(model, view, assets));
  const simulator = simulators.get(view);
  const { shell, transport } = simulator;
  shell.attachTo(el);
  shell.showControls(model.controls);
  model.on("controls", () => shell.showControls(model.controls));
  model.on("remove", () => {
    pageIsOwned &&= !shell.ownsPage;
    shell.close();
  });

  simulator.playback ??= start(shell, transport, model).then(
    (player) => new Playback(model, transport, player),
  );
  (await simulator.playback).listen();
}
