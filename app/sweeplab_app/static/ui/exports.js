// The export dialog: the run's table, a figure, an animation, and the Python that reproduces it.

import { byId, copy, download, setText } from "../dom.js";
import { fileName } from "./files.js";

export function setUpExports(player, lane) {
  const say = (text) => setText(byId("export-status"), text);
  byId("export").onclick = async () => {
    say(player.time.endless ? "Exports run the present settings from the start up to T." : "");
    byId("export-dialog").showModal();
    setText(byId("snippet"), (await player.ask({ action: "snippet" })).snippet);
  };
  byId("copy-snippet").onclick = async () => {
    if (await copy(byId("snippet").textContent, byId("copy-snippet"))) return;
    getSelection().selectAllChildren(byId("snippet"));
    say("This browser lets no page copy here. The code is selected: copy it yourself.");
  };
  byId("export-cancel").onclick = () => lane.cancel();
  for (const choice of document.querySelectorAll("[data-format]")) {
    choice.onclick = async () => {
      const { format } = choice.dataset;
      const name = fileName(player.run, format);
      const t = player.playing ? player.time.T : (player.frame?.t ?? 0);
      const { error, file, failure, cancelled } = await lane.run(
        { action: "export", format, t },
        (share) => {
          byId("export-cancel").hidden = false;
          say(`Making ${name}: ${Math.round(100 * share)}%`);
        },
      );
      byId("export-cancel").hidden = true;
      if (file) download(name, file);
      const done = failure ? `${name} ends early: ${failure}` : `Made ${name}.`;
      say(cancelled ? "Cancelled." : error ? `${name} was not made: ${error.message}` : done);
    };
  }
}
