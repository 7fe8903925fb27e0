// Wires the page together.

import { bokehDocument, Channel } from "./channel.js";
import { announce } from "./dom.js";
import { Player } from "./player/player.js";
import { Scene } from "./scene/scene.js";
import { setUpFiles } from "./ui/files.js";
import { setUpForm } from "./ui/form.js";
import { JobLane } from "./ui/jobs.js";
import { setUpSide } from "./ui/side.js";
import { Studies } from "./ui/studies.js";
import { setUpTheme } from "./ui/theme.js";
import { setUpTransport } from "./ui/transport.js";

const bokeh = await bokehDocument();
const channel = new Channel(bokeh.get_model_by_name("channel"));
const player = new Player(channel);
new Scene(bokeh.get_model_by_name("scene"), player);
new Studies(channel, player, new JobLane(channel, "export"));

setUpTheme(() => {});
setUpTransport(player);
setUpSide(bokeh, player);
setUpFiles(player, () => player.play());
setUpForm(player, async (name) => {
  await player.load({ action: "link", query: `preset=${name}` });
  player.play();
});

const { error } = await player.load({ action: "link", query: location.search });
if (error) {
  announce("opening", `The link was not opened: ${error.message}`);
  await player.load({ action: "link", query: "" });
}
player.play();
