import { control } from "./controls.js";

/** Keeps a container's controls in step with their descriptions, and leaves the rest untouched. */
export class ControlList {
  #controls = new Map();

  constructor(container, submit) {
    Object.assign(this, { container, submit });
  }

  show(specs, afresh = false) {
    const identity = (spec) => `${spec.key} ${spec.kind} ${spec.label} ${spec.options}`;
    const wanted = new Set(afresh ? [] : specs.map(identity));
    const focused = this.container.getRootNode().activeElement?.closest(".control");
    const hadFocus = this.container.contains(focused);
    for (const [name, { node }] of this.#controls) {
      if (!wanted.has(name) && this.#controls.delete(name)) node.remove();
    }
    specs.forEach((spec, place) => {
      if (this.#controls.has(identity(spec))) return this.#controls.get(identity(spec)).show(spec);
      const made = control(spec, this.submit);
      this.#controls.set(identity(spec), made);
      this.container.insertBefore(made.node, this.container.children[place] ?? null);
      if (hadFocus && focused.dataset.key === spec.key)
        made.node.querySelector("[id^=control]").focus();
    });
  }
}
