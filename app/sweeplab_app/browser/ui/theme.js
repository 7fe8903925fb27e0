// Light and dark. The plots arrive in the light palette; the style sheet has both.

import { propertiesIn } from "../internals.js";

const painted = new WeakMap();
const SIZES = /^(size|line_width|.*label_text_font_size)$/;

/** The name in the style sheet of one of the palette's colours. */
export const colourName = (shell, colour) =>
  Object.keys(shell.settings.palette).find((name) => shell.settings.palette[name] === colour);

function magnified(size, factor) {
  if (typeof size === "string") return `${Math.round(factor * parseFloat(size))}px`;
  return typeof size === "number" && factor * size;
}

/** Give a Bokeh document the colours of the theme, and the size of its type, lines and marks. */
export function restyle(shell, bokeh) {
  const style = getComputedStyle(shell.frame);
  for (const { model, property, name: attribute, value: read } of propertiesIn(bokeh)) {
    const isSize = SIZES.test(attribute);
    if (!isSize && !attribute.endsWith("_color")) continue;
    const spec = read();
    const value = spec?.value ?? spec;
    if (!painted.has(property)) painted.set(property, value);
    const name = !isSize && colourName(shell, painted.get(property));
    // Off the page there are no styles to read.
    const wanted = isSize
      ? magnified(painted.get(property), shell.magnification)
      : name && style.getPropertyValue(`--${name}`).trim();
    if (wanted && wanted !== value) model[attribute] = spec.value ? { value: wanted } : wanted;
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

export function setUpTheme(shell, screen) {
  const asked = shell.query.get("theme");
  const first = ["dark", "light"].includes(asked) ? asked : surroundingTheme(shell);
  screen.watch(["theme"], ({ theme = first }) => {
    shell.frame.dataset.theme = theme;
    shell.byId("theme").ariaPressed = theme === "dark";
    if (shell.ownsPage) document.documentElement.dataset.theme = theme;
    for (const bokeh of shell.documents) restyle(shell, bokeh);
  });
  shell.byId("theme").onclick = () =>
    screen.set({ theme: shell.frame.dataset.theme === "dark" ? "light" : "dark" });
}
