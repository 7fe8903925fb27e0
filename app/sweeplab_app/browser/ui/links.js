// Where the simulator owns its page, the address bar always holds what is on screen, and a button
// copies it. Elsewhere that button gives the part of a link that any Sweeplab page would open.

import { button, copy, element, significant } from "../dom.js";
import { pageKeys, pinKeys } from "../state/query.js";
import { saveScenario } from "./files.js";

/** Browsers limit how often the address may change. */
const MILLISECONDS_APART = 350;
const TOO_LONG = "This scenario is too long for a link. Share it as a file instead.";

const addressWith = (query) => new URL(query, location.href).href;

export class Links {
  /** Whether the address bar has been written. A link that failed stays there until it has. */
  following = false;
  #shell;
  #player;
  #moments;
  #timer = null;
  #written;
  #fitted = true;

  /** With `atOnce` false, the address stays as it is until something on screen changes. */
  constructor({ shell, screen, player }, moments, atOnce) {
    [this.#shell, this.#player, this.#moments] = [shell, player, moments];
    this.#written = atOnce ? null : this.#link().query;
    shell.byId("share").onclick = () => this.#share();
    screen.watch(Object.keys(screen.state), () => this.#schedule());
    player.on("frame", () => this.#schedule());
  }

  /** The `query`, and the name of what is `missing` from it, if anything is. */
  #link(changes = {}) {
    const { run, frame, playing, endless, time } = this.#player;
    const { settings } = this.#shell;
    const moment = this.#moments.now();
    const screen = { ...moment.screen, ...changes };
    // An endless run may have been changed on the way, so only its scenario can be shared.
    const paused = !playing && !endless && frame;
    const t = paused ? Math.min(significant(frame.t, 14), time.T) : null;
    const own = pageKeys({ ...moment, screen }, t, settings);
    const pin = screen.pin?.query;
    const joined = (...parts) => `?${parts.flat().join("&")}`;
    const fits = (query) => query.length <= settings.limits.link_length;

    const unpinned = joined(own, run.query);
    if (run.query === null || !fits(unpinned)) {
      const outer = own.filter((pair) => /^(theme|embed|present)=/.test(pair));
      return { query: joined(outer), missing: "scenario" };
    }
    const whole = pin && joined(own, pinKeys(pin), run.query);
    if (screen.pin && !(whole && fits(whole))) return { query: unpinned, missing: "pinned run" };
    const fromFile = screen.lesson && !screen.lesson.name;
    return { query: whole || unpinned, missing: fromFile ? "lesson, which is from a file" : null };
  }

  #schedule() {
    if (!this.#shell.ownsPage || this.#timer !== null) return;
    this.#timer = setTimeout(() => {
      this.#timer = null;
      this.#write();
    }, MILLISECONDS_APART);
  }

  #write() {
    const { query, missing } = this.#link();
    const fits = missing !== "scenario" || this.#player.run.in_python.length > 0;
    if (fits !== this.#fitted) this.#offerFile(!fits);
    this.#fitted = fits;
    if (query === this.#written) return;
    [this.#written, this.following] = [query, true];
    history.replaceState(null, "", addressWith(query));
    const fullPage = addressWith(this.#link({ embed: false }).query);
    for (const link of this.#shell.all(".full-page")) link.href = fullPage;
  }

  #offerFile(needed) {
    const save = button("Save the file", () => saveScenario(this.#shell, this.#player));
    this.#shell.announce("link", needed && TOO_LONG, save);
  }

  async #share() {
    // A drag is just being kept. Otherwise Safari must have the copy within the click itself.
    if (this.#player.driver) await this.#player.settled;
    const parts = this.#player.run.in_python.join(" and ");
    if (parts)
      return this.#shell.announce("link", `A link cannot hold the ${parts}, defined in Python.`);
    const { query, missing } = this.#link();
    if (missing === "scenario") return this.#offerFile(true);
    this.#shell.announce("left-out", missing && `The link cannot hold the ${missing}.`);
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
