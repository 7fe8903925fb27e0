// What browser tests need to see into the simulator's shadow root. Installed before each page.

function* everyRoot(root) {
  yield root;
  for (const node of root.querySelectorAll("*")) {
    if (node.shadowRoot) yield* everyRoot(node.shadowRoot);
  }
}

/** The shadow root of each simulator on the page. */
window.simulators = () =>
  [...everyRoot(document)].filter((root) => root.getElementById("scene-plot"));

let first = null;

/** An element of the first simulator, or undefined until that is there. */
window.byId = (id) => {
  if (!first?.host.isConnected) [first] = window.simulators();
  return first?.getElementById(id) ?? undefined;
};

window.modelNamed = (name) =>
  Bokeh.documents.map((bokeh) => bokeh.get_model_by_name(name)).find(Boolean);

/** The Bokeh document that one of the simulators draws in. */
window.plotsOf = (index) => {
  const root = window.simulators()[index];
  const drawsThere = (view) => view.model.name === "scene" && root.contains(view.el);
  return Bokeh.index.query_one(drawsThere).model.document;
};
