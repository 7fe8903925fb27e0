// The simulator that owns the page takes its keys anywhere on it, and any other only while the
// focus is inside it.

const OF_PLAYBACK = {
  " ": "play",
  k: "play",
  arrowleft: "back",
  arrowright: "forward",
  r: "restart",
};
const OF_THE_PAGE = { p: "present", "?": "help" };
const TEXT = "textarea, input:not([type=range], [type=checkbox])";
const WITH_ARROWS = "select, [type=range]:not(#scrubber), [role=tab], [role=slider], .handle";

/** Whether the focused element has its own use for a key. One that was only clicked has none for
 * Space or the letters, or Space would repeat the last button. */
function usesKey(target, key, clicked) {
  if (target.isContentEditable || target.closest(`dialog, ${TEXT}`)) return true;
  if (key.startsWith("arrow")) {
    return target.matches(WITH_ARROWS);
  }
  if (clicked || target.matches(".handle")) return false;
  return target.matches(key === " " ? "select, button, summary, a, [type=checkbox]" : "select");
}

/** Undo is ours in a field too, where the browser's own would change the text and not the run. */
function onShortcut(event, shell, history) {
  const [key, target] = [event.key.toLowerCase(), event.composedPath()[0]];
  const elsewhere =
    !shell.frame.contains(target) && (target.isContentEditable || target.matches(TEXT));
  if (!["z", "y"].includes(key) || elsewhere || shell.classList.contains("bare")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) history.redo();
  else history.undo();
}

export function setUpKeys({ shell, screen }, history = null) {
  const scope = shell.ownsPage ? document : shell.frame;
  const listen = (name, listener) =>
    scope.addEventListener(name, listener, { signal: shell.signal });
  let [clicked, entered, spaceTaken] = [false, false, false];
  scope.addEventListener("pointerdown", () => ([clicked, entered] = [true, false]), {
    capture: true,
    signal: shell.signal,
  });
  listen("keydown", (event) => {
    if (!event.key || event.defaultPrevented || event.altKey) return;
    if (event.ctrlKey || event.metaKey) return history && onShortcut(event, shell, history);
    const [key, target] = [event.key.toLowerCase(), event.composedPath()[0]];
    if (key === "tab") clicked = false;
    const afterEntry = key === " " && entered;
    entered = key === "enter" && target.matches(".entry");
    if (key === "escape" && !shell.all("dialog[open], :popover-open").length)
      screen.set({ present: false });
    const id = OF_PLAYBACK[key] ?? OF_THE_PAGE[key];
    if (!id || (usesKey(target, key, clicked) && !afterEntry)) return;
    const offered = key in OF_PLAYBACK ? !shell.byId("stage").hidden : shell.byId(id).offsetParent;
    if (offered || key === " ") event.preventDefault();
    spaceTaken = key === " ";
    if (offered) shell.byId(id).click();
  });
  // Firefox presses a button when Space comes up, whatever became of its going down.
  listen("keyup", (event) => {
    if (event.key === " " && spaceTaken) event.preventDefault();
    spaceTaken = false;
  });

  // JupyterLab cannot see into a shadow root, and would take these keys for its own commands.
  let outermost = null;
  shell.frame.addEventListener("focusin", () => {
    outermost = [...shell.ancestors()].find((node) => node.getRootNode() === document);
    outermost.dataset.lmSuppressShortcuts = "true";
  });
  shell.frame.addEventListener("focusout", () => delete outermost?.dataset.lmSuppressShortcuts);
}
