// The keys of playback. The simulator that owns the page takes them anywhere on it, and any
// other only while the focus is inside it.

const BUTTONS = { " ": "play", k: "play", ArrowLeft: "back", ArrowRight: "forward", r: "restart" };

/** Whether the focused element has its own use for a key. */
function usesKey(target, key) {
  if (target.isContentEditable) return true;
  if (target.closest("dialog, select, textarea, input:not([type=range], [type=checkbox])")) {
    return true;
  }
  if (key === " ") return target.matches("button, summary, a, input:not([type=range])");
  return key.startsWith("Arrow") && target.matches("input, [role=tab], [role=slider], .handle");
}

export function setUpKeys(shell) {
  const onKey = (event) => {
    const id = BUTTONS[event.key] ?? BUTTONS[event.key?.toLowerCase()];
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    if (!id || modified || event.defaultPrevented || shell.byId("stage").hidden) return;
    if (usesKey(event.composedPath()[0], event.key)) return;
    event.preventDefault();
    shell.byId(id).click();
  };
  const scope = shell.ownsPage ? document : shell.frame;
  scope.addEventListener("keydown", onKey, { signal: shell.signal });

  // JupyterLab cannot see into a shadow root, and would take these keys for its own commands.
  let outermost = null;
  shell.frame.addEventListener("focusin", () => {
    outermost = [...shell.ancestors()].find((node) => node.getRootNode() === document);
    outermost.dataset.lmSuppressShortcuts = "true";
  });
  shell.frame.addEventListener("focusout", () => delete outermost?.dataset.lmSuppressShortcuts);
}
