// Light and dark. The plots arrive in the light palette; the style sheet has both.

import { byId, settings } from "../dom.js";

const root = document.documentElement;
const names = new Map(Object.entries(settings.palette).map(([name, colour]) => [colour, name]));
const painted = new WeakMap();

/** Give every palette colour in a Bokeh document its value in the present theme. */
export function recolour(bokeh) {
  const style = getComputedStyle(root);
  for (const model of bokeh.all_models) {
    for (const property of model) {
      if (!property.attr.endsWith("_color")) continue;
      const value = property.get_value();
      const name = painted.get(property) ?? names.get(value?.value ?? value);
      if (!name) continue;
      painted.set(property, name);
      const colour = style.getPropertyValue(`--${name}`).trim();
      if (colour !== (value.value ?? value))
        model[property.attr] = value.value ? { value: colour } : colour;
    }
  }
}

export function setUpTheme(onChange) {
  const apply = () => {
    byId("theme").ariaPressed = root.dataset.theme === "dark";
    Bokeh.documents.forEach(recolour);
  };
  byId("theme").onclick = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    apply();
    onChange(root.dataset.theme);
  };
  apply();
}
