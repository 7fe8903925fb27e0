// Opens a scenario: the first one, a link, a preset or a file.

import { pictureOf } from "./query.js";

/** Play a run that has just been loaded, unless the `page` names a time to stand at. */
export function begin({ shell, player }, page, t = 0, playing = true) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const plays = page.t === undefined && playing && !calm;
  player.seek(page.t ?? t);
  // Elsewhere Python may be waiting for `playing` to end.
  player.looping = plays && shell.ownsPage;
  player.play(plays);
}

export class Opener {
  #shell;
  #screen;
  #player;
  #drag;

  constructor({ shell, screen, player }, drag) {
    [this.#shell, this.#screen, this.#player, this.#drag] = [shell, screen, player, drag];
  }

  /** Python's scenario, unless the link names another. Resolves to the page's keys, if it opens. */
  async first(query, { t, playing, speed }) {
    const { error, page } = await this.#player.load({ action: "open", query }, t);
    if (error) {
      const what = query ? "The link was not opened" : "The run did not start";
      this.#shell.announce("opening", `${what}: ${error.message}`);
      return null;
    }
    const { theme = this.#screen.state.theme, embed, present } = page;
    this.#screen.set({ theme, embed: Boolean(embed), present: Boolean(present) });
    this.#screen.set(pictureOf(page, this.#shell.settings));
    this.#player.setSpeed(page.speed ?? speed);
    await this.#begin(page, t, playing);
    return page;
  }

  /** The whole picture of a link, apart from the `overrides` of it. */
  async link(query, overrides) {
    const page = await this.#load(query);
    if (!page) return;
    this.#screen.set({ ...pictureOf(page, this.#shell.settings), ...overrides });
    if (page.speed) this.#player.setSpeed(page.speed);
    await this.#begin(page);
  }

  async preset(name) {
    if (await this.#load(`preset=${name}`)) await this.loaded({});
  }

  /** Start a scenario that has just been loaded. The layers, the pinned run and the tab stay. */
  loaded(page) {
    this.#screen.set({ zoom: null });
    return this.#begin(page);
  }

  async #load(query) {
    const { error, page } = await this.#player.load({ action: "link", query });
    this.#shell.announce("opening", error && `The link was not opened: ${error.message}`);
    return page;
  }

  async #begin(page, t, playing) {
    begin({ shell: this.#shell, player: this.#player }, page, t, playing);
    if (page.drag) await this.#drag.start();
  }
}
