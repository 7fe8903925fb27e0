// Open and save scenario files.

import { announce, byId, download, settings } from "../dom.js";

function base64(bytes) {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function fileName({ document: scenario, preset }, suffix) {
  const words = (scenario.name ?? preset).match(/[\p{L}\p{N}]+/gu);
  return `${words?.join("-").slice(0, 60) ?? "sweeplab"}${suffix}`;
}

export async function saveScenario(player) {
  download(fileName(player.run, ".toml"), (await player.ask({ action: "save" })).file);
}

export function setUpFiles(player, onOpened) {
  byId("save").onclick = () => saveScenario(player);
  byId("open").onclick = () => byId("file").click();
  byId("file").onchange = async ({ target }) => {
    const [file] = target.files;
    if (!file) return;
    const reply = await upload(player, file);
    target.value = "";
    announce(
      "opening",
      reply.error
        ? `${file.name} was not opened: ${reply.error.message}`
        : reply.notices?.join(" "),
    );
    if (!reply.error) onOpened(reply);
  };
}

async function upload(player, file) {
  // The server checks this too, but a far larger message would close the connection.
  const most = settings.limits.upload_bytes;
  if (file.size > most)
    return { error: { message: `it has ${file.size} bytes; this page allows ${most}` } };
  return player.load({ action: "file", data: base64(new Uint8Array(await file.arrayBuffer())) });
}
