// Joins one simulator to its Panel component: the messages, and the parameters of playback.

import { onConnectionLost, sendWithoutDelay } from "./internals.js";
import { start } from "./main.js";
import { Shell } from "./shell.js";
import { PanelTransport } from "./transport.js";

const MILLISECONDS_AT_REST = 80;

/** By Panel's view, which is rendered again whenever its layout is rebuilt. */
const simulators = new WeakMap();
let pageIsOwned = false;

function create(model, view, assets) {
  const ownsPage = model.owns_page && !pageIsOwned;
  pageIsOwned ||= ownsPage;
  const transport = new PanelTransport(model.send_msg, { impatient: ownsPage });
  model.on("msg:custom", (message) => transport.hear(message));
  onConnectionLost(view, () => transport.lose());
  sendWithoutDelay(view);
  return { shell: new Shell(assets, ownsPage), transport, started: null };
}

/** Python hears of the time only at rest, and never once a frame. */
function reportPlayback(model, { player }, transport) {
  let timer = null;
  const report = () => {
    timer = null;
    if (transport.lost) return;
    if (model.playing !== player.playing) model.playing = player.playing;
    if (model.speed !== player.speed) model.speed = player.speed;
    if (!player.moving && !player.driver && model.t !== player.clock) model.t = player.clock;
  };
  player.on("frame", () => (timer ??= setTimeout(report, MILLISECONDS_AT_REST)));
  transport.addEventListener("t", () => player.driver || player.seek(model.t));
}

export async function show({ model, el, view }, assets) {
  if (!simulators.has(view)) simulators.set(view, create(model, view, assets));
  const simulator = simulators.get(view);
  const { shell, transport } = simulator;
  shell.attachTo(el);
  shell.showControls(model.controls);
  model.on("controls", () => shell.showControls(model.controls));
  model.on("remove", () => {
    pageIsOwned &&= !shell.ownsPage;
    shell.close();
  });

  simulator.started ??= start(shell, transport, model).then((parts) => {
    reportPlayback(model, parts, transport);
    return parts;
  });
  const { player, studies } = await simulator.started;
  model.on("t", () => model.t === player.clock || player.driver || player.seek(model.t));
  model.on(
    "playing",
    () => model.playing === player.playing || studies.playWhenShown(model.playing),
  );
  model.on("speed", () => player.setSpeed(model.speed));
}
