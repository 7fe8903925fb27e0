// Writes to Bokeh's data sources by name. Each write repaints, so idle ones are skipped.

export class Sources {
  #sources = new Map();
  #shown = new Map();

  constructor(plot) {
    for (const { data_source: source } of plot.renderers) this.#sources.set(source.name, source);
  }

  /** Fill the sources that `layers` names, and empty the rest. */
  showOnly(layers) {
    for (const name of this.#sources.keys()) this.show(name, layers[name]);
  }

  /** Show `data`, or nothing where it is false. */
  show(name, data) {
    if ((data || null) === (this.#shown.get(name) ?? null)) return;
    const source = this.#sources.get(name);
    const columns = Object.keys(source.data);
    const table = Object.fromEntries(columns.map((key) => [key, data ? data[key] : []]));
    source.setv({ data: table }, { check_eq: false });
    this.#shown.set(name, data || null);
  }
}
