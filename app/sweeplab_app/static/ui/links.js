// The address bar always holds the scenario, and a button copies it.

import { announce, button, byId, copy, element } from "../dom.js";
import { saveScenario } from "./files.js";

/** Browsers limit how often the address may change. */
const MILLISECONDS_APART = 350;

export class Links {
  #player;
  #kept = new URLSearchParams();
  #timer = null;

  constructor(player) {
    this.#player = player;
    byId("share").onclick = () => this.#share();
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

  #address(...extras) {
    const parts = [
      this.#kept.toString(),
      this.#player.driver && "drag=1",
      ...extras,
      this.#player.run.query,
    ];
    return new URL(`?${parts.filter(Boolean).join("&")}`, location.href).href;
  }

  #schedule() {
    this.#timer ??= setTimeout(() => {
      this.#timer = null;
      history.replaceState(null, "", this.#address());
      const fits = this.#player.run.query !== null;
      if (fits === document.body.classList.contains("unlinkable")) this.#offerFile(!fits);
    }, MILLISECONDS_APART);
  }

  #offerFile(needed) {
    document.body.classList.toggle("unlinkable", needed);
    const save = button("Save the file", () => saveScenario(this.#player));
    announce(
      "link",
      needed && "This scenario is too long for a link. Share it as a file instead.",
      save,
    );
  }

  async #share() {
    const { run, playing, frame, endless, time } = this.#player;
    if (run.query === null) return this.#offerFile(true);
    // An endless run may have been changed on the way, so only its scenario can be shared.
    const paused = !playing && !endless && frame;
    const link = this.#address(paused && `t=${Math.min(Number(frame.t.toPrecision(14)), time.T)}`);
    if (await copy(link, byId("share"))) return;
    const box = element("input", {
      type: "text",
      value: link,
      readOnly: true,
      ariaLabel: "Link",
      size: 60,
    });
    announce("link", "This browser lets no page copy here. Copy the link yourself:", box);
    box.select();
  }
}
