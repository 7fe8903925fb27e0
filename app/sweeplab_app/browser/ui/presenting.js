// Presentation mode, and the choice of the sliders that it shows. css/modes.css lays it out.

import { element, setText } from "../dom.js";
import { restyle } from "./theme.js";

const USUAL_TYPE = 14;

function choices(screen, { form }) {
  const box = ({ key, label }) => {
    const onchange = ({ target }) => {
      const others = screen.state.sliders.filter((other) => other !== key);
      screen.set({ sliders: target.checked ? [...others, key] : others });
    };
    const checked = screen.state.sliders.includes(key);
    return element("label", {}, element("input", { type: "checkbox", checked, onchange }), label);
  };
  return Object.values(form)
    .flatMap(({ controls, hidden }) => (hidden ? [] : controls))
    .filter(({ kind }) => !["adder", "summary", "group"].includes(kind))
    .map(box);
}

export function setUpPresenting({ shell, screen, player }) {
  const [toggle, dialog] = [shell.byId("present"), shell.byId("sliders-dialog")];
  const magnify = () => {
    const type = parseFloat(getComputedStyle(shell.byId("app")).fontSize) || USUAL_TYPE;
    const wanted = screen.state.present ? Math.min(type / USUAL_TYPE, 2) : 1;
    if (wanted === shell.magnification) return;
    shell.magnification = wanted;
    for (const bokeh of shell.documents) restyle(shell, bokeh);
    player.redraw();
  };
  toggle.onclick = () => screen.set({ present: !screen.state.present });
  shell.byId("choose-sliders").onclick = () => {
    shell.byId("slider-choices").replaceChildren(...choices(screen, player.run));
    dialog.showModal();
  };
  dialog.onclose = () => shell.byId("slider-choices").replaceChildren();
  screen.watch(["present", "embed"], ({ present, embed }) => {
    shell.classList.toggle("embedded", embed);
    shell.classList.toggle("presenting", present);
    setText(toggle.querySelector("span"), present ? "Stop presenting" : "Present");
    magnify();
  });
  addEventListener("resize", magnify, { signal: shell.signal });
}
