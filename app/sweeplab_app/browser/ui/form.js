// The scenario's controls, in sections, and the choice of preset.

import { element, setText } from "../dom.js";
import { ControlList } from "./control-list.js";

const FOLDING = ["past", "force", "parameters"];

function section(key, { title }, submit) {
  const [selector, body] = [element("div", { className: "selector" }), element("div")];
  const heading = element("h2", {}, title);
  const note = element("p", { className: "help" });
  const node = FOLDING.includes(key)
    ? element("details", { open: true }, element("summary", {}, heading), note, body)
    : element(
        "section",
        {},
        element("div", { className: "heading" }, heading, selector),
        note,
        body,
      );
  node.id = `section-${key}`;
  const [selectors, controls] = [selector, body].map((place) => new ControlList(place, submit));
  let wasFolded = false;
  return {
    node,
    show(spec, afresh) {
      node.hidden = Boolean(spec.hidden);
      setText(note, spec.note ?? "");
      selectors.show(spec.selector ? [spec.selector] : [], afresh);
      controls.show(spec.controls, afresh);
      if (afresh || (wasFolded && !spec.folded)) node.open = !spec.folded;
      wasFolded = spec.folded;
    },
  };
}

export function setUpForm(shell, player, openPreset) {
  const [sections, specs] = [new Map(), {}];
  const submit = (key, value) => player.edit(key, value);
  shell.byId("preset").onchange = ({ target }) => openPreset(target.value);
  player.on("run", ({ detail }) => {
    const { preset, document: scenario, in_python: inPython } = player.run;
    Object.assign(specs, detail.form);
    // Every section is shown again, so that a refused number in any of them gives way.
    for (const [key, spec] of Object.entries(specs)) {
      if (!sections.has(key)) {
        sections.set(key, section(key, spec, submit));
        shell.byId("form").append(sections.get(key).node);
      }
      sections.get(key).show(spec, detail.fresh);
    }
    shell.byId("preset").value = preset;
    const description = shell.byId("preset").selectedOptions[0].dataset.description;
    const origin = inPython.length ? "Defined in Python." : "Changed from a preset.";
    setText(shell.byId("preset-description"), scenario.name ?? description ?? origin);
  });
}
