// The export dialog: what is shown as a figure, an animation, a web page or a table, and Python.

import { copy, download, setText } from "../dom.js";
import { SIMULATION } from "../state/screen.js";
import { fileName } from "./files.js";
import { JobLane } from "./jobs.js";
import { pinnedLabel } from "./pin.js";

/** The name of the file, and the request that makes it. */
function exportOf({ screen, player, pinned }, format) {
  const { tab, layers, zoom } = screen.state;
  if (tab !== SIMULATION) return [`${tab}${format}`, { action: "export_study", format }];
  const t = player.playing ? player.time.T : (player.frame?.t ?? 0);
  const label = pinned.run ? pinnedLabel(pinned, player) : "";
  const request = { action: "export", format, t, layers, zoom, pinned: label };
  return [fileName(player.run, format), request];
}

export function setUpExports(parts) {
  const { shell, player, transport } = parts;
  const lane = new JobLane(transport, "export");
  const say = (text) => setText(shell.byId("export-status"), text);
  shell.byId("export").disabled = true; // The first run may have to wait for the compiler.
  player.on("run", () => (shell.byId("export").disabled = false));
  shell.byId("export").onclick = async () => {
    say(player.time.endless ? "Exports run the present settings from the start up to T." : "");
    shell.byId("export-dialog").showModal();
    const { error, snippet } = await player.ask({ action: "snippet" });
    shell.byId("copy-snippet").disabled = Boolean(error);
    setText(shell.byId("snippet"), snippet ?? `# There is no code to show: ${error.message}`);
  };
  shell.byId("copy-snippet").onclick = async () => {
    if (await copy(shell.byId("snippet").textContent, shell.byId("copy-snippet"))) return;
    getSelection().selectAllChildren(shell.byId("snippet"));
    say("This browser lets no page copy here. The code is selected: copy it yourself.");
  };
  shell.byId("study-table").onclick = async () => {
    const [name, request] = exportOf(parts, ".csv");
    const { error, file } = await lane.run(request, () => {});
    shell.announce("table", error?.message);
    if (file) download(name, file);
  };
  shell.byId("export-cancel").onclick = () => lane.cancel();
  for (const choice of shell.all("[data-format]")) {
    choice.onclick = async () => {
      const [name, request] = exportOf(parts, choice.dataset.format);
      const {
        error,
        file,
        failure,
        notices = [],
        cancelled,
      } = await lane.run(request, (share) => {
        shell.byId("export-cancel").hidden = false;
        say(`Making ${name}: ${Math.round(100 * share)}%`);
      });
      shell.byId("export-cancel").hidden = true;
      if (file) download(name, file);
      const done = failure ? `${name} ends early: ${failure}` : `Made ${name}.`;
      const told = [done, ...notices].join(" ");
      say(cancelled ? "Cancelled." : error ? `${name} was not made: ${error.message}` : told);
    };
  }
}
