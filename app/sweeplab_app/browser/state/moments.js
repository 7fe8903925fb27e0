// A moment is all that is on screen, as plain data: the screen's state, the scenario and the time.
// Undo, a reload and a link are each made from one.

import { same } from "../dom.js";
import { undoable } from "./screen.js";

/** What the server needs to build a run's scenario again. */
export const scenarioOf = ({ document, python }) => ({ document, python });

/** Whether two moments differ in no more than their time. */
export function alike(one, other) {
  const [first, second] = [one, other].map(({ screen }) => undoable(screen));
  return (
    one.dragging === other.dragging &&
    (!one.dragging || one.start === other.start) &&
    same(one.scenario, other.scenario) &&
    Object.keys(first).every((key) => same(first[key], second[key]))
  );
}

export class Moments {
  #screen;
  #player;
  #drag;
  /** Stands for the run since it was last started afresh. An edit leaves it as it is. */
  #start = null;

  constructor({ screen, player }, drag) {
    [this.#screen, this.#player, this.#drag] = [screen, player, drag];
    player.on("run", ({ detail }) => detail.fresh && (this.#start = Math.random()));
  }

  now() {
    const { run, clock, frame, playing, looping, speed, time } = this.#player;
    return {
      screen: this.#screen.state,
      scenario: scenarioOf(run),
      start: this.#start,
      dragging: this.#drag.active,
      // An endless run may have been changed on the way, so its time cannot be found again.
      t: time.endless ? 0 : Math.max(clock, frame?.t ?? 0),
      playing,
      looping,
      speed,
    };
  }

  /** As `now`, with the path of a drag, which comes back as a drag that was kept. */
  toKeep() {
    return { ...this.now(), dragged: this.#drag.asDocument };
  }

  /** Resolves to the server's error, if it refuses. Nothing has then changed. */
  async restore(moment) {
    const sameRun = moment.start === this.#start;
    const { error } = await (sameRun ? this.#revert(moment) : this.#reopen(moment));
    if (!error) this.#screen.set(undoable(moment.screen));
    return error;
  }

  /** The clock goes on, as it did through the edit. */
  #revert({ scenario }) {
    if (same(scenario, scenarioOf(this.#player.run))) return {};
    return this.#player.ask({ action: "revert", ...scenario });
  }

  async #reopen({ scenario, dragging, dragged, start, t, playing, looping }) {
    const document = dragged ?? scenario.document;
    const reply = await this.#player.load({ action: "document", ...scenario, document }, t);
    if (reply.error) return reply;
    this.#player.looping = looping;
    if (dragging && !dragged) await this.#drag.start();
    else this.#player.play(playing && this.#player.clock < this.#player.end);
    if (!dragged) this.#start = start;
    return reply;
  }
}
