// One control from the server's description of it: a slider with typed entry, a text or a choice.
// Each is {node, show(description)}. `submit(key, value)` resolves to the server's reply.

import { button, element } from "../dom.js";

let count = 0;
const rounded = (number, digits) => Number(number.toPrecision(digits));

/** Sends a control's value, and shows a refusal beside it while the typed text stays. */
class Field {
  problem = element("p", { className: "problem", role: "alert", id: `problem-${++count}` });
  /** Whether the input holds something that the server has not accepted. */
  held = false;
  #turn = 0;

  constructor(key, input, submit) {
    Object.assign(this, { key, input, submit });
    input.id = `control-${count}`;
    input.setAttribute("aria-describedby", this.problem.id);
  }

  label(text) {
    return element("label", { htmlFor: this.input.id }, text);
  }

  async send(value, key = this.key) {
    const turn = ++this.#turn;
    this.held = true;
    const { error } = await this.submit(key, value);
    if (turn !== this.#turn) return false;
    this.held = Boolean(error);
    this.input.ariaInvalid = this.held;
    this.problem.replaceChildren(...(error ? this.#explain(error, value) : []));
    return !error;
  }

  #explain({ message, position, unknown }, value) {
    const parts = [message];
    if (Number.isInteger(position) && typeof value === "string") {
      const letters = [...value];
      const around = (from, to) => letters.slice(Math.max(from, 0), to).join("");
      const mark = element("mark", {}, letters[position] ?? " ");
      parts.unshift(element("code", {}, around(position - 20, position), mark, around(position + 1, position + 16)));
    }
    if (unknown && this.key.includes(".")) {
      const define = async () => {
        await this.submit(`parameters.${unknown}`, 1);
        await this.send(value);
      };
      parts.push(button(`Make “${unknown}” a slider`, define));
    }
    return parts;
  }
}

function typed(spec, submit, properties = {}) {
  const input = element("input", { type: "text", spellcheck: false, autocomplete: "off", ...properties });
  input.setAttribute("autocapitalize", "off");
  const field = new Field(spec.key, input, submit);
  input.oninput = () => (field.held = true);
  input.onchange = () => field.send(input.value);
  return field;
}

function slider(spec, submit) {
  const field = typed(spec, submit, { className: "entry", ariaLabel: `${spec.label}, typed` });
  const [along, back] = spec.logarithmic ? [Math.log10, (place) => 10 ** place] : [Number, Number];
  const range = element("input", { type: "range", ariaLabel: spec.label });
  const span = ([low, high]) => {
    const step = 10 ** Math.floor(Math.log10((along(high) - along(low)) / 150));
    const coarse = spec.whole && !spec.logarithmic;
    Object.assign(range, { min: along(low), max: along(high), step: coarse ? 1 : step });
  };
  const place = (value) => {
    // A parameter has no natural range, so its slider stretches to take a typed value.
    const reach = 5 * 10 ** Math.ceil(Math.log10(Math.abs(value) / 5));
    if (spec.elastic && value && !range.matches(":focus")) span([-reach, reach]);
    range.value = along(value);
    range.ariaValueText = value;
  };
  span(spec.range);
  range.oninput = () => {
    const value = back(range.value);
    field.input.value = spec.whole ? Math.round(value) : rounded(value, spec.logarithmic ? 3 : 6);
    range.ariaValueText = field.input.value;
    field.send(Number(field.input.value));
  };
  field.input.onchange = async () => {
    const value = Number(field.input.value);
    if ((await field.send(field.input.value)) && Number.isFinite(value)) place(value);
  };
  const row = element("div", { className: "row" }, field.label(spec.caption ?? spec.label), range, field.input);
  row.classList.toggle("takes-formula", Boolean(spec.formula));
  if (spec.removable) {
    row.append(button("×", () => field.send(null), { ariaLabel: `Remove ${spec.label}` }));
  }
  return {
    nodes: [row, field.problem],
    show({ value }) {
      if (field.held || Number(field.input.value || NaN) === value) return;
      field.input.value = String(value).length > 12 ? rounded(value, 3) : value;
      field.input.title = value;
      place(value);
    },
  };
}

/** A name with its explanation beside it, above a control that needs the whole width. */
function titled(name, help) {
  return element("p", { className: "title" }, name, " ", element("span", { className: "help" }, help));
}

function axes(spec, submit) {
  const sliders = spec.axes.map((axis, k) => slider({ ...axis, caption: "xy"[k] }, submit));
  const title = titled(spec.label, spec.help);
  const pair = element("div", { className: "axes" }, ...sliders.map(({ nodes }) => nodes[0]));
  return {
    nodes: [title, pair, ...sliders.map(({ nodes }) => nodes[1])],
    explained: true,
    show: (next) => sliders.forEach((each, k) => each.show(next.axes[k])),
  };
}

function text(spec, submit) {
  const field = typed(spec, submit, { className: "formula", readOnly: spec.kind === "summary" });
  return {
    nodes: [titled(field.label(spec.label), spec.help), element("div", { className: "row" }, field.input), field.problem],
    explained: true,
    show({ value }) {
      if (!field.held) field.input.value = value;
    },
  };
}

function choice(spec, submit) {
  const options = spec.options.map((option) => element("option", { value: option }, spec.titles?.[option] ?? option));
  const field = new Field(spec.key, element("select", { title: spec.help }, ...options), submit);
  let accepted = spec.value;
  field.input.onchange = async () => {
    if (!(await field.send(field.input.value)) && field.problem.textContent) field.input.value = accepted;
  };
  return {
    nodes: [element("div", { className: "row" }, field.label(spec.label), field.input), field.problem],
    show({ value }) {
      field.input.value = accepted = value;
    },
  };
}

function toggle(spec, submit) {
  const field = new Field(spec.key, element("input", { type: "checkbox", role: "switch" }), submit);
  field.input.onchange = () => field.send(field.input.checked);
  return {
    nodes: [element("div", { className: "row" }, field.input, field.label(spec.label)), field.problem],
    show({ value }) {
      field.input.checked = value;
    },
  };
}

function adder(spec, submit) {
  const field = typed(spec, submit, { className: "formula", placeholder: "k" });
  field.input.onchange = async () => {
    const name = field.input.value.trim();
    if (name && (await field.send("new", `${spec.key}.${name}`))) field.input.value = "";
  };
  return {
    nodes: [element("div", { className: "row" }, field.label(spec.label), field.input), field.problem],
    show() {},
  };
}

const BUILDERS = { slider, axes, text, summary: text, choice, switch: toggle, adder };

export function control(spec, submit) {
  const { nodes, show, explained } = BUILDERS[spec.kind](spec, submit);
  const help = spec.help && !explained && element("p", { className: "help" }, spec.help);
  const node = element("div", { className: "control" }, ...nodes, help);
  node.dataset.key = spec.key;
  show(spec);
  return { node, show };
}

/** Keeps a container's controls in step with their descriptions, and leaves the rest untouched. */
export class ControlList {
  #controls = new Map();

  constructor(container, submit) {
    Object.assign(this, { container, submit });
  }

  show(specs, afresh = false) {
    const identity = (spec) => `${spec.key} ${spec.kind} ${spec.label} ${spec.options}`;
    const wanted = new Set(afresh ? [] : specs.map(identity));
    const focused = document.activeElement?.closest(".control");
    const hadFocus = this.container.contains(focused);
    for (const [name, { node }] of this.#controls) {
      if (!wanted.has(name) && this.#controls.delete(name)) node.remove();
    }
    specs.forEach((spec, place) => {
      if (this.#controls.has(identity(spec))) return this.#controls.get(identity(spec)).show(spec);
      const made = control(spec, this.submit);
      this.#controls.set(identity(spec), made);
      this.container.insertBefore(made.node, this.container.children[place] ?? null);
      if (hadFocus && focused.dataset.key === spec.key) made.node.querySelector("[id^=control]").focus();
    });
  }
}
