// Light and dark. The plots arrive in the light palette; the style sheet has both.

import { propertiesIn } from "../internals.js";

const painted = new WeakMap();

/** Give every palette colour in a Bokeh document its value in the present theme. */
export function recolour(shell, bokeh) {
  const names = new Map(Object.entries(shell.settings.palette).map(([k, colour]) => [colour, k]));
  const style = getComputedStyle(shell.frame);
  for (const { model, property, name: attribute, value: read } of propertiesIn(bokeh)) {
    if (!attribute.endsWith("_color")) continue;
    const value = read();
    const name = painted.get(property) ?? names.get(value?.value ?? value);
    // Off the page there are no styles to read.
    const colour = name && style.getPropertyValue(`--${name}`).trim();
    if (!colour) continue;
    painted.set(property, name);
    if (colour !== (value.value ?? value)) {
      model[attribute] = value.value ? { value: colour } : colour;
    }
  }
}

/** The theme that suits the nearest background, whether of a notebook, a template or our page. */
function surroundingTheme(shell) {
  for (const node of shell.ancestors()) {
    const colour = /^rgba?\((.*)\)$/.exec(getComputedStyle(node).backgroundColor);
    const [red, green, blue, opacity = 1] = colour?.[1].split(",").map(Number) ?? [0, 0, 0, 0];
    if (opacity > 0.5) return red + green + blue < 3 * 128 ? "dark" : "light";
  }
  return "light";
}

export function setUpTheme(shell, onChange) {
  const choose = (theme) => {
    shell.frame.dataset.theme = theme;
    shell.byId("theme").ariaPressed = theme === "dark";
    if (shell.ownsPage) document.documentElement.dataset.theme = theme;
    for (const bokeh of shell.documents) recolour(shell, bokeh);
  };
  shell.byId("theme").onclick = () => {
    choose(shell.frame.dataset.theme === "dark" ? "light" : "dark");
    onChange(shell.frame.dataset.theme);
  };
  const asked = shell.query.get("theme");
  choose(["dark", "light"].includes(asked) ? asked : surroundingTheme(shell));
}
