// The export dialog: the run's table, a figure, an animation, and the Python that reproduces it.

import { copy, download, setText } from "../dom.js";
import { fileName } from "./files.js";

export function setUpExports(shell, player, lane) {
  const say = (text) => setText(shell.byId("export-status"), text);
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
  shell.byId("export-cancel").onclick = () => lane.cancel();
  for (const choice of shell.all("[data-format]")) {
    choice.onclick = async () => {
      const { format } = choice.dataset;
      const name = fileName(player.run, format);
      const t = player.playing ? player.time.T : (player.frame?.t ?? 0);
      const { error, file, failure, cancelled } = await lane.run(
        { action: "export", format, t },
        (share) => {
          shell.byId("export-cancel").hidden = false;
          say(`Making ${name}: ${Math.round(100 * share)}%`);
        },
      );
      shell.byId("export-cancel").hidden = true;
      if (file) download(name, file);
      const done = failure ? `${name} ends early: ${failure}` : `Made ${name}.`;
      say(cancelled ? "Cancelled." : error ? `${name} was not made: ${error.message}` : done);
    };
  }
}
