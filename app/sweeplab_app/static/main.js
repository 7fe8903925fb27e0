// Wires the page together, and opens what the address asks for.

import { connect } from "./channel.js";
import { announce } from "./dom.js";
import { Player } from "./player/player.js";
import { Drag } from "./scene/drag.js";
import { Scene } from "./scene/scene.js";
import { embedPlots } from "./scene/sources.js";
import { setUpExports } from "./ui/exports.js";
import { setUpFiles } from "./ui/files.js";
import { setUpForm } from "./ui/form.js";
import { JobLane } from "./ui/jobs.js";
import { Lessons } from "./ui/lessons.js";
import { Links } from "./ui/links.js";
import { interruptedState, reconnect } from "./ui/reconnect.js";
import { setUpSide } from "./ui/side.js";
import { Studies } from "./ui/studies.js";
import { setUpTheme } from "./ui/theme.js";
import { setUpTransport } from "./ui/transport.js";

const NO_CONNECTION =
  "The page cannot reach its server. If you host it, check that websockets pass your proxy and " +
  `that ${location.host} is an allowed origin.`;

const connecting = connect(() => announce("connection", NO_CONNECTION));
const [bokeh, channel] = await Promise.all([embedPlots(), connecting]);
announce("connection", "");
const exportLane = new JobLane(channel, "export");
const player = new Player(channel);
const scene = new Scene(bokeh.get_model_by_name("scene"), player);
const drag = new Drag(player, scene);
const studies = new Studies(channel, player, exportLane);
const links = new Links(player);
const lessons = new Lessons({ player, scene, studies, openLink });

// Saving, exporting and studying a drag all mean the drag, and not the motion that it replaced.
for (const control of document.querySelectorAll("#save, #export, [role=tab]:not(:first-child)")) {
  control.addEventListener("click", () => drag.keep(), { capture: true });
}
channel.onLost = () => reconnect(player);
setUpTheme((theme) => links.keep("theme", theme));
setUpTransport(player, () => (drag.active ? drag.start() : player.restart()));
setUpSide(bokeh, player);
setUpExports(player, exportLane);
setUpFiles(player, (reply) => (reply.lesson ? lessons.begin(reply.lesson) : present(reply.page)));
setUpForm(player, (name) => openLink(`preset=${name}`));

/** Start a scenario that was just opened, as the page's own keys of its link ask. */
async function present(page) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  player.seek(page.t ?? 0);
  studies.playWhenShown(page.t === undefined && !calm);
  if (page.drag) await drag.start();
}

async function openLink(query) {
  const { error, page } = await player.load({ action: "link", query });
  announce("opening", error && `The link was not opened: ${error.message}`);
  if (!error) await present(page);
  return page;
}

const interrupted = interruptedState();
const page = await openLink(location.search);
if (page) {
  for (const key of ["theme", "embed"]) links.keep(key, page[key]);
} else {
  await player.load({ action: "link", query: "" });
  await present({});
}
links.follow();
if (interrupted && !drag.active) {
  await player.load({ action: "document", document: interrupted.document }, interrupted.t);
  player.play(interrupted.playing);
} else if (page?.lesson) {
  await lessons.open(page.lesson);
}
