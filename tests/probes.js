// What browser tests need to see into the simulator's shadow root. Installed before each page.

function* everyRoot(root) {
  yield root;
  for (const node of root.querySelectorAll("*")) {
    if (node.shadowRoot) yield* everyRoot(node.shadowRoot);
  }
}

let found = null;

/** An element of the first simulator on the page, or undefined until that is there. */
window.byId = (id) => {
  if (!found?.isConnected) {
    found = [...everyRoot(document)].find((root) => root.getElementById("scene-plot"));
  }
  return found?.getElementById(id) ?? undefined;
};
