import { button, element } from "../dom.js";

let count = 0;

/** Make an input show the value in use again. Returns whether it held something else. */
export function revert(input) {
  return !input.dispatchEvent(new Event("revert", { bubbles: true, cancelable: true }));
}

/** Sends a control's value, and shows a refusal beside it while the typed text stays. */
export class Field {
  problem = element("p", { className: "problem", role: "alert", id: `problem-${++count}` });
  /** Whether the input holds something that the server has not accepted. */
  held = false;
  /** Whether that is typing which has not been sent. */
  edited = false;
  #turn = 0;
  #refused = null;

  constructor(key, input, submit) {
    Object.assign(this, { key, input, submit });
    input.id = `control-${count}`;
    input.setAttribute("aria-describedby", this.problem.id);
    input.addEventListener("revert", (event) => {
      if (this.held) event.preventDefault();
      this.#turn++;
      this.edited = false;
      this.#settle();
    });
  }

  label(text) {
    return element("label", { htmlFor: this.input.id }, text);
  }

  async send(value, key = this.key) {
    const turn = ++this.#turn;
    [this.held, this.#refused] = [true, null];
    const { error } = await this.submit(key, value);
    if (turn !== this.#turn) return false;
    this.#settle(error, value);
    return !error;
  }

  /** Whether a newer value from the server may replace the input's.
   * A refused formula stays, to be mended. A refused number gives way, as its reason may be gone. */
  release() {
    if (this.#refused && Number.isFinite(Number(this.#refused.value))) this.#settle();
    return !this.held;
  }

  #settle(error, value) {
    this.#refused = error ? { value } : null;
    this.input.ariaInvalid = this.held = Boolean(error);
    this.problem.replaceChildren(...(error ? this.#explain(error, value) : []));
  }

  #explain({ message, position, unknown }, value) {
    if (value === null) return [`It is still in use: ${message.split(":")[0]}`];
    const parts = [message];
    if (Number.isInteger(position) && typeof value === "string") {
      const letters = [...value];
      const around = (from, to) => letters.slice(Math.max(from, 0), to).join("");
      const mark = element("mark", {}, letters[position] ?? " ");
      parts.unshift(
        element(
          "code",
          {},
          around(position - 20, position),
          mark,
          around(position + 1, position + 16),
        ),
      );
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
