// The dialog in which a visitor chooses how to read a table: as what, which track, which columns.
// session/tables.py describes its controls.

import { setText } from "../dom.js";
import { ControlList } from "./control-list.js";

export class TableDialog {
  #shell;
  #controls;
  /** The value of each control, by its key. */
  #answers = {};
  #send;

  constructor(shell) {
    this.#shell = shell;
    this.#controls = new ControlList(shell.byId("table-form"), (key, value) =>
      this.#change(key, value),
    );
    shell.byId("table-open").onclick = () => this.#send({ answers: this.#answers });
  }

  /**
   * Show the dialog for the file `name`, with the `table` of the server's reply. `send(fields)` must
   * upload the file again with these further fields, and resolve to the reply.
   */
  show(name, table, send) {
    const dialog = this.#shell.byId("table-dialog");
    this.#send = send;
    setText(this.#shell.byId("table-name"), name);
    this.#fill(table, !dialog.open);
    if (!dialog.open) dialog.showModal();
  }

  close() {
    this.#shell.byId("table-dialog").close();
  }

  #fill({ controls, problem }, rebuild) {
    this.#answers = Object.fromEntries(controls.map(({ key, value }) => [key, value]));
    this.#controls.show(controls, rebuild);
    setText(this.#shell.byId("table-problem"), problem);
  }

  /** Try a changed answer without opening the table, since it may change the other controls. */
  async #change(key, value) {
    const answers = key === "purpose" ? { purpose: value } : { ...this.#answers, [key]: value };
    this.#answers = answers;
    const { table } = await this.#send({ answers, trial: true });
    if (table && answers === this.#answers) this.#fill(table, false);
    return {};
  }
}
