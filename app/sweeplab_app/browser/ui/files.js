// The Open and Save buttons, which upload and download files. A file may also be dropped.

import { button, download } from "../dom.js";
import { TableDialog } from "./tables.js";

const TOO_LONG_MESSAGE = "This scenario is too long for a link. Share it as a file instead.";
const LARGE_TABLE_ADVICE =
  "Keep only the rows and columns that you need, or use the command sweeplab with --track.";

function base64(bytes) {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** Return a file name for a run, made from its scenario's or preset's name and `suffix`. */
export function fileName({ document: scenario, preset }, suffix) {
  const words = (scenario.name ?? preset).match(/[\p{L}\p{N}]+/gu);
  return `${words?.join("-").slice(0, 60) ?? "sweeplab"}${suffix}`;
}

async function saveScenario(shell, player) {
  const { error, file } = await player.ask({ action: "save" });
  shell.showAlert("saving", error && `Nothing was saved: ${error.message}`);
  if (file) download(fileName(player.run, ".toml"), file);
}

/** Offer a scenario that no link can hold as a file. */
export function offerFile(shell, player) {
  const save = button("Save the file", () => saveScenario(shell, player));
  shell.showAlert("long-link", TOO_LONG_MESSAGE, save);
}

/** Connect the buttons. `onOpened` receives the server's reply when a file has been accepted. */
export function setUpFiles(shell, player, onOpened) {
  const tableDialog = new TableDialog(shell);

  async function open(file) {
    const { name } = file;
    const { data, error } = await contentsOf(file, shell.settings.limits.upload_bytes);
    const send = async (fields) => {
      const reply = error
        ? { error }
        : await player.load({ action: "file", name, data, ...fields });
      if (!fields.trial) show(name, reply, send);
      return reply;
    };
    await send({});
  }

  /** Show what became of a file. `send` uploads it again, if it is a table to be read otherwise. */
  function show(name, reply, send) {
    const { error, notices, table, description } = reply;
    const showTable = () => tableDialog.show(name, table, send);
    if (table && !description) return showTable();
    tableDialog.close();
    if (error) return shell.showAlert("opening", `${name} was not opened: ${error.message}`);
    if (table) {
      const text = [`${name} was opened.`, ...notices].join(" ");
      shell.showAlert("opening", text, button("Read it another way", showTable));
      if (description.query === null && !description.in_python.length) offerFile(shell, player);
    } else shell.showAlert("opening", notices?.join(" "));
    onOpened(reply);
  }

  shell.byId("save").onclick = () => saveScenario(shell, player);
  shell.byId("open").onclick = () => shell.byId("file").click();
  shell.byId("file").onchange = async ({ target }) => {
    if (target.files.length) await open(target.files[0]);
    target.value = "";
  };
  acceptDrops(shell, open);
}

/** Call `open(file)` for a file that is dropped on the simulator. Dragged text is left alone. */
function acceptDrops(shell, open) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  shell.frameElement.ondragover = (event) => {
    if (!hasFiles(event) || shell.classList.contains("bare")) return;
    event.preventDefault();
    shell.classList.add("dropping");
  };
  shell.frameElement.ondragleave = () => shell.classList.remove("dropping");
  shell.frameElement.ondrop = (event) => {
    shell.classList.remove("dropping");
    if (!hasFiles(event)) return;
    event.preventDefault();
    const { files } = event.dataTransfer;
    if (files.length === 1) open(files[0]);
    else shell.showAlert("opening", "Nothing was opened: drop one file at a time.");
  };
}

/**
 * Return the part of a file to upload. An exported web page exceeds the upload limit, so only the
 * script element that records its scenario is sent.
 */
async function partToSend(file, maxBytes) {
  if (!/\.html?$/i.test(file.name)) return file;
  const head = await file.slice(0, maxBytes).text();
  const record = /<script[^>]* id="sweeplab-record"[^<]*<\/script>/.exec(head);
  return record ? new Blob(["<html>", record[0]]) : file;
}

/** Resolves to `{data}` with the file in base64, or to `{error}`. */
async function contentsOf(file, maxBytes) {
  try {
    // The server checks the size too, but a far larger message would close the connection.
    const part = await partToSend(file, maxBytes);
    if (part.size <= maxBytes) return { data: base64(new Uint8Array(await part.arrayBuffer())) };
  } catch {
    return { error: { message: "it cannot be read, and may be a folder" } };
  }
  const message = `it has ${file.size} bytes; this page allows ${maxBytes}`;
  return {
    error: {
      message: /\.[ct]sv$/i.test(file.name) ? `${message}. ${LARGE_TABLE_ADVICE}` : message,
    },
  };
}
