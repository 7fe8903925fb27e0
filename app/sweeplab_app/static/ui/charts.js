// The charts of a study, each a Bokeh document of its own.

import { element } from "../dom.js";
import { recolour } from "./theme.js";

/** The value under the pointer on each axis of `click`, snapped where the axis has values. */
function picked(view, click, event) {
  const { left, top } = view.el.getBoundingClientRect();
  const place = [event.clientX - left, event.clientY - top];
  if (!view.frame.bbox.contains(...place)) return null;
  const pairs = click.axes.map(({ key, values }, axis) => {
    const scale = [view.frame.x_scale, view.frame.y_scale][axis];
    if (!values) return [key, Number(scale.invert(place[axis]).toPrecision(3))];
    const gap = (value) => Math.abs(scale.compute(value) - place[axis]);
    return [key, values.reduce((best, value) => (gap(value) < gap(best) ? value : best))];
  });
  return Object.fromEntries(pairs);
}

export class Charts {
  #container;
  #views = [];
  #drawing = Promise.resolve();

  constructor(container) {
    this.#container = container;
  }

  show(charts, click, onPick) {
    this.#drawing = this.#drawing.then(() => this.#replace(charts, click, onPick));
    return this.#drawing;
  }

  async #replace(charts, click, onPick) {
    for (const view of this.#views.splice(0)) {
      const bokeh = view.model.document;
      Bokeh.documents.splice(Bokeh.documents.indexOf(bokeh), 1);
      bokeh.clear();
    }
    const areas = charts.map(({ title }) =>
      element("div", { className: "plot", role: "img", ariaLabel: title }),
    );
    const figure = ({ title }, k) =>
      element("figure", {}, element("figcaption", {}, title), areas[k]);
    this.#container.replaceChildren(...charts.map(figure));
    for (const [k, { item }] of charts.entries()) {
      const [view] = await Bokeh.embed.embed_item(
        JSON.parse(item),
        areas[k].appendChild(element("div")),
      );
      recolour(view.model.document);
      this.#views.push(view);
    }
    if (!click) return;
    areas[0].classList.add("picker");
    areas[0].onclick = (event) => {
      const values = picked(this.#views[0], click, event);
      if (values) onPick(click.target, values);
    };
  }
}
