// Wires one simulator together, and opens its first run.

import { Player } from "./player/player.js";
import { Drag } from "./scene/drag.js";
import { Scene } from "./scene/scene.js";
import { embedPlots } from "./scene/sources.js";
import { interruptedState, watchConnection } from "./ui/connection.js";
import { setUpExports } from "./ui/exports.js";
import { setUpFiles } from "./ui/files.js";
import { setUpForm } from "./ui/form.js";
import { JobLane } from "./ui/jobs.js";
import { setUpKeys } from "./ui/keys.js";
import { Lessons } from "./ui/lessons.js";
import { Links } from "./ui/links.js";
import { setUpPlayback } from "./ui/playback.js";
import { setUpSide } from "./ui/side.js";
import { Studies } from "./ui/studies.js";
import { recolour, setUpTheme } from "./ui/theme.js";

/** `wanted` has the `t`, `playing` and `speed` to start with. It is read once the run is there. */
export async function start(shell, transport, wanted) {
  const player = new Player(transport, shell.signal);
  const links = new Links(shell, player);
  setUpTheme(shell, (theme) => links.keep("theme", theme));
  watchConnection(shell, transport, player);
  const bokeh = await embedPlots(shell);
  recolour(shell, bokeh);
  const exportLane = new JobLane(transport, "export");
  const scene = new Scene(shell, bokeh.get_model_by_name("scene"), player);
  const drag = new Drag(shell, player, scene);
  const studies = new Studies(shell, transport, player, exportLane);
  const lessons = new Lessons(shell, { player, scene, studies, openLink });

  // Saving, exporting and studying a drag all mean the drag, and not the motion that it replaced.
  for (const control of shell.all("#save, #export, [role=tab]:not(:first-child)")) {
    control.addEventListener("click", () => drag.keep(), { capture: true });
  }
  setUpPlayback(shell, player, () => (drag.active ? drag.start() : player.restart()));
  setUpKeys(shell);
  setUpSide(shell, bokeh, player);
  setUpExports(shell, player, exportLane);
  setUpFiles(shell, player, ({ lesson, page }) => (lesson ? lessons.begin(lesson) : present(page)));
  setUpForm(shell, player, (name) => openLink(`preset=${name}`));
  transport.addEventListener("scenario", async () => {
    const { error } = await player.follow();
    shell.announce("following", error && `A change in Python cannot be shown: ${error.message}`);
  });

  /** Start a scenario that was just opened, as the page's own keys of its link ask. */
  async function present(page, { t, playing } = { t: 0, playing: true }) {
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    player.seek(page.t ?? t);
    studies.playWhenShown(page.t === undefined && playing && !calm);
    if (page.drag) await drag.start();
  }

  async function openLink(query) {
    const { error, page } = await player.load({ action: "link", query });
    shell.announce("opening", error && `The link was not opened: ${error.message}`);
    if (!error) await present(page);
  }

  /** Python's scenario, unless the link names another. */
  async function openFirst(query) {
    const { error, page } = await player.load({ action: "open", query }, wanted.t);
    const what = query ? "The link was not opened" : "The run did not start";
    if (error) shell.announce("opening", `${what}: ${error.message}`);
    else await present(page, wanted);
    return page;
  }

  const [interrupted, query] = shell.ownsPage ? [interruptedState(), location.search] : [null, ""];
  const page = await openFirst(query);
  if (page) {
    for (const key of ["theme", "embed"]) links.keep(key, page[key]);
  } else if (query) {
    await openFirst("");
  }
  player.setSpeed(wanted.speed);
  links.follow();
  if (interrupted && !drag.active) {
    await player.load({ action: "document", document: interrupted.document }, interrupted.t);
    player.play(interrupted.playing);
  } else if (page?.lesson) {
    await lessons.open(page.lesson);
  }
  return { player, studies };
}
