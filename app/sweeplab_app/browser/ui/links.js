// Where the simulator owns its page, the address bar always holds the scenario, and a button
// copies it. Elsewhere that button gives the part of a link that any Sweeplab page would open.

import { button, copy, element } from "../dom.js";
import { saveScenario } from "./files.js";

/** Browsers limit how often the address may change. */
const MILLISECONDS_APART = 350;

const addressWith = (query) => new URL(query, location.href).href;

export class Links {
  #shell;
  #player;
  #kept = new URLSearchParams();
  #timer = null;

  constructor(shell, player) {
    [this.#shell, this.#player] = [shell, player];
    shell.byId("share").onclick = () => this.#share();
  }

  /** Follow the scenario from now on. A link that failed stays in the bar until then. */
  follow() {
    this.#player.on("run", () => this.#schedule());
  }

  /** Set one of the page's own keys, such as the theme. */
  keep(key, value) {
    if (value) this.#kept.set(key, value);
    else this.#kept.delete(key);
    this.#schedule();
  }

  #query(...extras) {
    const parts = [
      this.#kept.toString(),
      this.#player.driver && "drag=1",
      ...extras,
      this.#player.run.query,
    ];
    return `?${parts.filter(Boolean).join("&")}`;
  }

  #schedule() {
    if (!this.#shell.ownsPage || !this.#player.run) return;
    if (this.#timer !== null) return;
    this.#timer = setTimeout(() => {
      this.#timer = null;
      history.replaceState(null, "", addressWith(this.#query()));
      const fits = this.#player.run.query !== null || this.#player.run.in_python.length > 0;
      if (fits === this.#shell.classList.contains("unlinkable")) this.#offerFile(!fits);
    }, MILLISECONDS_APART);
  }

  #offerFile(needed) {
    this.#shell.classList.toggle("unlinkable", needed);
    const save = button("Save the file", () => saveScenario(this.#shell, this.#player));
    this.#shell.announce(
      "link",
      needed && "This scenario is too long for a link. Share it as a file instead.",
      save,
    );
  }

  async #share() {
    const { run, playing, frame, endless, time } = this.#player;
    if (!run) return;
    if (run.in_python.length) {
      const parts = run.in_python.join(" and ");
      return this.#shell.announce("link", `A link cannot hold the ${parts}, defined in Python.`);
    }
    if (run.query === null) return this.#offerFile(true);
    // An endless run may have been changed on the way, so only its scenario can be shared.
    const paused = !playing && !endless && frame;
    const query = this.#query(paused && `t=${Math.min(Number(frame.t.toPrecision(14)), time.T)}`);
    if (!this.#shell.ownsPage) {
      const advice =
        "This simulator has no page of its own. Add this to a Sweeplab page's address:";
      return this.#offerText(advice, query);
    }
    if (await copy(addressWith(query), this.#shell.byId("share"))) return;
    this.#offerText(
      "This browser lets no page copy here. Copy the link yourself:",
      addressWith(query),
    );
  }

  #offerText(advice, link) {
    const box = element("input", {
      type: "text",
      value: link,
      readOnly: true,
      ariaLabel: "Link",
      size: 60,
    });
    this.#shell.announce("link", advice, box);
    box.select();
  }
}
