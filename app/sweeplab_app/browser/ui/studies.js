// The tabs. A study runs when its tab is opened, and again when the scenario changes.

import { button, download, element, setText } from "../dom.js";
import { Charts } from "./charts.js";
import { ControlList } from "./control-list.js";
import { JobLane } from "./jobs.js";

const SIMULATION = "simulation";
const MILLISECONDS_TO_SETTLE = 250;

export class Studies {
  name = SIMULATION;
  #shell;
  #player;
  #lane;
  #tabs;
  #charts;
  #options;
  #chosen = {};
  #turn = 0;
  #wasPlaying = false;

  constructor(shell, transport, player, exports) {
    [this.#shell, this.#player, this.#lane] = [shell, player, new JobLane(transport, "study")];
    [this.#tabs, this.#charts] = [shell.all("[role=tab]"), new Charts(shell)];
    const choose = (key, value) => this.#choose({ [key]: value });
    this.#options = new ControlList(shell.byId("study-options"), choose);
    shell.signal.addEventListener("abort", () => this.#lane.cancel());
    for (const tab of this.#tabs) tab.onclick = () => this.open(tab.dataset.tab);
    shell.byId("tabs").onkeydown = ({ key, target }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) this.#tabs.at((this.#tabs.indexOf(target) + step) % this.#tabs.length).focus();
    };
    shell.byId("study-cancel").onclick = () => this.#cancel("Cancelled.");
    shell.byId("study-again").onclick = () => this.#run();
    shell.byId("study-table").onclick = async () => {
      const name = `${this.name}.csv`;
      const { error, file } = await exports.run({ action: "table" }, () => {});
      shell.announce("table", error?.message);
      if (file) download(name, file);
    };
    player.on("run", () => this.name === SIMULATION || this.#run(MILLISECONDS_TO_SETTLE));
  }

  open(name, chosen = this.#chosen[name] ?? {}) {
    const [before, simulating] = [this.name, name === SIMULATION];
    [this.name, this.#chosen[name]] = [name, { ...chosen }];
    for (const tab of this.#tabs) {
      tab.ariaSelected = tab.dataset.tab === name;
      tab.tabIndex = tab.dataset.tab === name ? 0 : -1;
    }
    [this.#shell.byId("stage").hidden, this.#shell.byId("study").hidden] = [
      !simulating,
      simulating,
    ];
    this.#shell.classList.toggle("studying", !simulating);
    this.playWhenShown(before === SIMULATION ? this.#player.playing : this.#wasPlaying);
    this.#options.show([]);
    this.#show({});
    if (simulating) return this.#cancel("");
    setText(this.#shell.byId("study-title"), this.#shell.settings.tabs[name].title);
    setText(this.#shell.byId("study-introduction"), this.#shell.settings.tabs[name].introduction);
    return this.#run();
  }

  /** Play or pause the simulation, now if it is on screen and otherwise once it is. */
  playWhenShown(playing) {
    this.#wasPlaying = playing;
    this.#player.play(playing && this.name === SIMULATION);
  }

  /** Resolves to the server's refusal, if it is about this option. */
  async #choose(values) {
    Object.assign(this.#chosen[this.name], values);
    const { error } = await this.#run(MILLISECONDS_TO_SETTLE);
    return error?.key in values ? { error } : {};
  }

  async #run(delay = 0) {
    const turn = ++this.#turn;
    this.#showBusy(0);
    await new Promise((wake) => setTimeout(wake, delay));
    const request = { tab: this.name, chosen: this.#chosen[this.name] };
    const ask = (action) =>
      this.#lane.run({ ...request, action }, (share) => this.#showBusy(share));
    const { controls } = turn === this.#turn ? await ask("options") : {};
    if (turn !== this.#turn) return {};
    this.#options.show(controls ?? []);
    const report = await ask("study");
    if (turn !== this.#turn) return {};
    await this.#show(report);
    if (turn === this.#turn) this.#showBusy(null);
    return report;
  }

  #cancel(message) {
    this.#turn++;
    this.#lane.cancel();
    this.#show({ caveats: message ? [message] : [] });
    this.#showBusy(null);
  }

  #showBusy(share) {
    const busy = share !== null;
    this.#shell.byId("study").ariaBusy = busy;
    this.#shell.byId("study-progress").hidden = this.#shell.byId("study-cancel").hidden = !busy;
    this.#shell.byId("study-again").hidden = busy;
    if (share) this.#shell.byId("study-progress").value = share;
    else this.#shell.byId("study-progress").removeAttribute("value");
  }

  #show({ error, findings = [], caveats = [], charts = [], rows, click, offer }) {
    this.#shell
      .byId("findings")
      .replaceChildren(...findings.map((text) => element("li", {}, text)));
    const notes = error ? [`This study cannot run: ${error.message}`] : caveats;
    const action = offer ? [button("Use a formula ellipse", () => this.#load(offer))] : [];
    this.#shell
      .byId("caveats")
      .replaceChildren(...notes.map((text) => element("p", {}, text)), ...action);
    this.#shell.byId("study-table").disabled = !rows;
    return this.#charts.show(charts, click, async (target, values) => {
      if (target === "options") return this.#choose(values);
      this.open(SIMULATION);
      await this.#load(values);
      this.#player.seek(0);
      this.#player.play();
    });
  }

  async #load(values) {
    const { error } = await this.#player.ask({ action: "edit", values });
    this.#shell.announce("picking", error?.message);
  }
}
