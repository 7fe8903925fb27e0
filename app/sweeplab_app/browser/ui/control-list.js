// Keeps a container's controls in line with the server's descriptions of them (`specs`).

import { createControl } from "./controls.js";

/** A list of controls in `container`. Each calls `submit(key, value)` when it is changed. */
export class ControlList {
  #controls = new Map();

  constructor(container, submit) {
    Object.assign(this, { container, submit });
  }

  /**
   * Show these controls. Existing ones are updated in place, so that they keep their focus and any
   * typed text. With `rebuild`, all the controls are created again.
   */
  show(specs, rebuild = false) {
    const identity = (spec) =>
      `${spec.key} ${spec.kind} ${spec.label} ${spec.options} ${(spec.axes?.[0] ?? spec).range}`;
    const wanted = new Set(rebuild ? [] : specs.map(identity));
    const focused = this.container.getRootNode().activeElement?.closest(".control");
    const hadFocus = this.container.contains(focused);
    for (const [name, { node }] of this.#controls) {
      if (!wanted.has(name) && this.#controls.delete(name)) node.remove();
    }
    specs.forEach((spec, index) => {
      const existing = this.#controls.get(identity(spec));
      existing?.show(spec);
      const control = existing ?? createControl(spec, this.submit);
      this.#controls.set(identity(spec), control);
      if (this.container.children[index] === control.node) return;
      this.container.insertBefore(control.node, this.container.children[index] ?? null);
      if (hadFocus && focused.dataset.key === spec.key)
        control.node.querySelector("[id^=control]").focus();
    });
  }
}
