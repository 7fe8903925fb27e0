// The entry point of a recorded page, which stores its runs in the HTML file. It builds only those
// parts of the simulator that work without a server. ../main.js describes `parts`.

import { element, setText } from "../dom.js";
import { PinnedRun } from "../player/pinned.js";
import { Player } from "../player/player.js";
import { Scene } from "../scene/scene.js";
import { embedPlots } from "../scene/sources.js";
import { Shell } from "../shell.js";
import { scenarioOf } from "../state/snapshots.js";
import { beginPlayback } from "../state/opening.js";
import { Screen } from "../state/screen.js";
import { setUpFolding } from "../ui/folding.js";
import { setUpHelp } from "../ui/help.js";
import { setUpKeys } from "../ui/keys.js";
import { setUpLegend } from "../ui/legend.js";
import { setUpPin } from "../ui/pin.js";
import { setUpPlayback } from "../ui/playback.js";
import { setUpPresenting } from "../ui/presenting.js";
import { setUpSidePanel } from "../ui/side.js";
import { setUpTheme } from "../ui/theme.js";
import { setUpSettings } from "./settings.js";
import { RecordedTransport } from "./transport.js";

const WELCOME = "A red particle sticks to its own past while a moving set sweeps it along.";
const CROWD_WELCOME = "Cells stick to their own pasts while a moving set sweeps them along.";

function createShell(container, assets) {
  const shell = new Shell(assets, true);
  shell.classList.add("recorded");
  shell.byId("help").after(shell.byId("theme"));
  for (const option of shell.queryAll("option[value=formula]")) option.remove();
  shell.attachTo(container.attachShadow({ mode: "open" }).appendChild(element("div")));
  return shell;
}

/**
 * Show the recorded page in `container`. `runs` and `sliders` are as RecordedTransport takes them,
 * and with `has_pinned` the last run is the pinned one. `page` has the initial layers, zoom and
 * time.
 */
export async function show({ container, runs, sliders, page, has_pinned: hasPinned }, assets) {
  const shell = createShell(container, assets);
  const [transport, screen] = [new RecordedTransport(sliders, runs), new Screen(shell.settings)];
  const player = new Player(transport, shell.signal);
  const parts = {
    shell,
    screen,
    transport,
    player,
    pinned: new PinnedRun(transport, screen, player),
  };
  screen.set({ ...shell.modes, layers: page.layers, zoom: page.zoom });
  setUpTheme(shell, screen);
  setUpHelp(shell);

  const bokehDocument = await embedPlots(shell);
  new Scene(parts, bokehDocument.get_model_by_name("scene"));
  setUpPlayback(shell, player, () => player.restart());
  setUpLegend(parts);
  setUpPin(parts);
  setUpSidePanel(parts, bokehDocument);
  setUpFolding(parts);
  setUpPresenting(parts);
  setUpSettings(parts, sliders);
  setUpKeys(parts);

  await player.load({ action: "open" });
  const { document: scenario, radii } = player.run;
  setText(shell.byId("welcome"), scenario.name ?? (radii ? CROWD_WELCOME : WELCOME));
  player.setSpeed(player.run.time_unit);
  beginPlayback(parts, page);
  if (hasPinned) {
    const { description } = await transport.run(runs.length - 1);
    screen.set({ pin: scenarioOf(description) });
  }
}
