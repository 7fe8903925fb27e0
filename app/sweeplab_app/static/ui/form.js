// The scenario's controls, in sections, and the choice of preset.

import { byId, element, setText } from "../dom.js";
import { ControlList } from "./control-list.js";

function section({ key, title, folded }, submit) {
  const [selector, body] = [element("div", { className: "selector" }), element("div")];
  const heading = element("h2", {}, title);
  const node =
    folded === undefined
      ? element("section", {}, element("div", { className: "heading" }, heading, selector), body)
      : element("details", { open: !folded }, element("summary", {}, heading), body);
  node.id = `section-${key}`;
  const [selectors, controls] = [selector, body].map((place) => new ControlList(place, submit));
  let wasFolded = folded;
  return {
    node,
    show(spec, afresh) {
      node.hidden = Boolean(spec.hidden);
      selectors.show(spec.selector ? [spec.selector] : [], afresh);
      controls.show(spec.controls, afresh);
      if (afresh || (wasFolded && !spec.folded)) node.open = !spec.folded;
      wasFolded = spec.folded;
    },
  };
}

export function setUpForm(player, openPreset) {
  const sections = new Map();
  const submit = async (key, value) => {
    const reply = await player.edit(key, value);
    // Other cells make another run altogether, and catching up with it would take a while.
    if (key.startsWith("cells") && reply.description) player.seek(0);
    return reply;
  };
  byId("preset").onchange = ({ target }) => openPreset(target.value);
  player.on("run", ({ detail }) => {
    const { form, preset, document: scenario } = player.run;
    for (const spec of form) {
      if (!sections.has(spec.key)) {
        sections.set(spec.key, section(spec, submit));
        byId("form").append(sections.get(spec.key).node);
      }
      sections.get(spec.key).show(spec, detail.fresh);
    }
    byId("preset").value = preset;
    const description = byId("preset").selectedOptions[0].dataset.description;
    setText(byId("preset-description"), scenario.name ?? description ?? "Changed from a preset.");
  });
}
