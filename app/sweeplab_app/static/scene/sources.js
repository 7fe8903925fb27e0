// The plots, and writes to their data sources by name.

import { byId } from "../dom.js";

/** Put the page's plots on screen. Their document becomes `Bokeh.documents[0]`. */
export async function embedPlots() {
  const plots = JSON.parse(byId("plots").textContent);
  const place = ({ id, attributes }) => [id, byId(`${attributes.name}-plot`).firstChild];
  const roots = Object.fromEntries(plots.roots.map(place));
  const item = { docid: "plots", roots, root_ids: Object.keys(roots) };
  const [[view]] = await Bokeh.embed.embed_items({ plots }, [item]);
  const bokeh = view.model.document;
  Bokeh.documents.unshift(...Bokeh.documents.splice(Bokeh.documents.indexOf(bokeh), 1));
  return bokeh;
}

export class Sources {
  #renderers = new Map();
  #shown = new Map();

  constructor(plot) {
    for (const renderer of plot.renderers) {
      this.#renderers.set(renderer.data_source.name, renderer);
      Object.defineProperties(Bokeh.index.find_one(renderer), {
        // Bokeh lets overlays run over the axes.
        needs_clip: { value: true },
        // It also rewrites a style sheet for each layer at each paint, which nothing here reads.
        update_position: { value() {} },
      });
    }
  }

  /** Fill the sources that `layers` names, and empty the rest. */
  showOnly(layers) {
    for (const name of this.#renderers.keys()) this.show(name, layers[name]);
  }

  /** Show `data`, or nothing where it is false. Each write is costly, so idle ones are skipped. */
  show(name, data) {
    if ((data || null) === (this.#shown.get(name) ?? null)) return;
    const renderer = this.#renderers.get(name);
    const columns = Object.keys(renderer.data_source.data);
    const table = Object.fromEntries(columns.map((key) => [key, data ? data[key] : []]));
    renderer.data_source.setv({ data: table }, { check_eq: false });
    renderer.visible = Boolean(data);
    this.#shown.set(name, data || null);
  }
}
