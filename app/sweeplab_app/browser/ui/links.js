// Makes links to what is shown. A simulator that owns its page keeps the address bar up to date,
// and its "Copy link" button copies that URL. In a notebook or a dashboard, the button offers only
// the query string, which any Sweeplab page can open.

import { copyToClipboard, element, roundToSignificant } from "../dom.js";
import { pageKeys, pinKeys } from "../state/query.js";
import { offerFile } from "./files.js";

/** The shortest interval between changes of the URL, whose rate browsers limit. */
const URL_UPDATE_MILLISECONDS = 350;

const urlWith = (query) => new URL(query, location.href).href;

export class Links {
  /**
   * Whether the URL has been updated yet. Until then, a link that failed stays in the address bar.
   */
  hasWrittenUrl = false;
  #shell;
  #player;
  #snapshots;
  #timer = null;
  #writtenQuery;

  /** If `writeAtOnce` is false, the URL is left alone until something on screen changes. */
  constructor({ shell, screen, player }, snapshots, writeAtOnce) {
    [this.#shell, this.#player, this.#snapshots] = [shell, player, snapshots];
    this.#writtenQuery = writeAtOnce ? null : this.#buildLink().query;
    shell.byId("share").onclick = () => this.#share();
    screen.watch(Object.keys(screen.state), () => this.#scheduleWrite());
    player.on("frame", () => this.#scheduleWrite());
  }

  /**
   * Return `{query, missing}` for the current state, with `changes` to the screen's state applied.
   * `missing` names what the link cannot hold, such as "scenario", or is null.
   */
  #buildLink(changes = {}) {
    const { run, frame, playing, endless, time } = this.#player;
    const { settings } = this.#shell;
    const snapshot = this.#snapshots.capture();
    const screen = { ...snapshot.screen, ...changes };
    // An endless run may have been edited while it played, so its time cannot be shared.
    const paused = !playing && !endless && frame;
    const t = paused ? Math.min(roundToSignificant(frame.t, 14), time.T) : null;
    const pagePairs = pageKeys({ ...snapshot, screen }, t, settings, run);
    const pin = screen.pin?.query;
    const joined = (...parts) => `?${parts.flat().join("&")}`;
    const fits = (query) => query.length <= settings.limits.link_length;

    const unpinned = joined(pagePairs, run.query);
    if (run.query === null || !fits(unpinned)) {
      const appearancePairs = pagePairs.filter((pair) => /^(theme|embed|present)=/.test(pair));
      return { query: joined(appearancePairs), missing: "scenario" };
    }
    const withPin = pin && joined(pagePairs, pinKeys(pin), run.query);
    if (screen.pin && !(withPin && fits(withPin)))
      return { query: unpinned, missing: "pinned run" };
    const fromFile = screen.lesson && !screen.lesson.name;
    return {
      query: withPin || unpinned,
      missing: fromFile ? "lesson, which is from a file" : null,
    };
  }

  #scheduleWrite() {
    if (!this.#shell.ownsPage || this.#timer !== null) return;
    this.#timer = setTimeout(() => {
      this.#timer = null;
      this.#writeUrl();
    }, URL_UPDATE_MILLISECONDS);
  }

  #writeUrl() {
    const { query, missing } = this.#buildLink();
    if (query === this.#writtenQuery) return;
    if (missing !== "scenario") this.#shell.showAlert("long-link", "");
    [this.#writtenQuery, this.hasWrittenUrl] = [query, true];
    history.replaceState(null, "", urlWith(query));
    const fullPage = urlWith(this.#buildLink({ embed: false }).query);
    for (const link of this.#shell.queryAll(".full-page")) link.href = fullPage;
  }

  async #share() {
    // During a drag, wait until it has become the scenario's motion. Do not wait otherwise, because
    // Safari allows copying only within the click itself.
    if (this.#player.activeDrag) await this.#player.settled;
    const pythonParts = this.#player.run.in_python.join(" and ");
    if (pythonParts)
      return this.#shell.showAlert(
        "link",
        `A link cannot hold the ${pythonParts}, defined in Python.`,
      );
    const { query, missing } = this.#buildLink();
    if (missing === "scenario") return offerFile(this.#shell, this.#player);
    this.#shell.showAlert("left-out", missing && `The link cannot hold the ${missing}.`);
    if (!this.#shell.ownsPage) {
      const advice =
        "This simulator has no page of its own. Add this to a Sweeplab page's address:";
      return this.#offerText(advice, query);
    }
    if (await copyToClipboard(urlWith(query), this.#shell.byId("share"))) return;
    this.#offerText("This browser lets no page copy here. Copy the link yourself:", urlWith(query));
  }

  #offerText(advice, link) {
    const input = element("input", {
      type: "text",
      value: link,
      readOnly: true,
      ariaLabel: "Link",
      size: 60,
    });
    this.#shell.showAlert("link", advice, input);
    input.select();
  }
}
