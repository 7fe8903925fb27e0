// One simulator's elements. They have a shadow root of their own, which a page's styles stay out of.

import { button, element } from "./dom.js";
import { dispose } from "./internals.js";

export class Shell {
  /** The Bokeh documents that are drawn in it. */
  documents = new Set();
  /** How many times their usual size the plots' type, lines and marks are. */
  magnification = 1;
  #host = element("div");
  #root = this.#host.attachShadow({ mode: "open" });
  #lifetime = new AbortController();

  /** Only the simulator that `ownsPage` may touch the address bar or the page's keys. */
  constructor({ html, css, settings, plots }, ownsPage) {
    Object.assign(this, { settings, plots, ownsPage });
    this.#root.innerHTML = html;
    this.#root.prepend(element("style", {}, css));
    this.frame = this.byId("frame");
    this.classList = this.frame.classList;
    this.classList.toggle("owns-page", ownsPage);
    this.query = new URLSearchParams(ownsPage ? location.search : "");
    // The link is read in full only once the server answers, and these must not flash.
    this.classList.toggle("embedded", this.modes.embed);
    this.classList.toggle("presenting", this.modes.present);
  }

  /** What the link asks for, as the screen's state has it. */
  get modes() {
    return { embed: this.query.get("embed") === "1", present: this.query.get("present") === "1" };
  }

  /** Aborts when the simulator leaves the page. */
  get signal() {
    return this.#lifetime.signal;
  }

  byId(id) {
    return this.#root.getElementById(id);
  }

  get focused() {
    return this.#root.activeElement;
  }

  all(selector) {
    return [...this.#root.querySelectorAll(selector)];
  }

  /** `container` takes the size that the component was given, or else the simulator's own. */
  attachTo(container) {
    container.append(this.#host);
    container.getRootNode().append(this.byId("sizing").content.cloneNode(true));
    if (this.ownsPage) document.documentElement.dataset.started = "";
  }

  showControls(shown) {
    this.classList.toggle("bare", !shown);
    if (!shown && this.classList.contains("studying")) this.all("[role=tab]")[0].click();
  }

  /** A message above the simulator, in place of the last one on the same topic. */
  announce(topic, text, ...extras) {
    this.byId("alerts").querySelector(`[data-topic="${topic}"]`)?.remove();
    if (!text) return;
    const note = element("div", { className: "alert" }, element("span", {}, text), ...extras);
    note.append(button("Dismiss", () => note.remove()));
    note.dataset.topic = topic;
    this.byId("alerts").append(note);
  }

  /** The elements around the simulator, from the inside out, through every shadow root. */
  *ancestors() {
    for (let node = this.#host; node; node = node.parentElement ?? node.getRootNode().host) {
      yield node;
    }
  }

  forget(bokeh) {
    if (this.documents.delete(bokeh)) dispose(bokeh);
  }

  close() {
    this.#lifetime.abort();
    for (const bokeh of this.documents) this.forget(bokeh);
  }
}
