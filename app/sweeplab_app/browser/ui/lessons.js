// Walks through a lesson. Each step opens a link, chooses layers and a tab, and may ask a question.

import { button, element, setText } from "../dom.js";

export class Lessons {
  #shell;
  #page;
  #lesson = null;
  #index = 0;
  #predictions = [];

  /** `page` has the player, scene and studies, and opens a link. */
  constructor(shell, page) {
    [this.#shell, this.#page] = [shell, page];
    shell.byId("lessons").onclick = () => shell.byId("lesson-dialog").showModal();
    for (const choice of shell.all("[data-lesson]")) {
      choice.onclick = () => this.open(choice.dataset.lesson);
    }
    shell.byId("lesson-back").onclick = () => this.#show(this.#index - 1);
    shell.byId("lesson-next").onclick = () => this.#show(this.#index + 1);
    shell.byId("lesson-close").onclick = () => this.#close();
  }

  async open(name) {
    this.#shell.byId("lesson-dialog").close();
    await this.begin((await this.#page.player.ask({ action: "lesson", name })).lesson);
  }

  begin(lesson) {
    [this.#lesson, this.#predictions] = [lesson, []];
    this.#shell.byId("lesson").hidden = false;
    setText(this.#shell.byId("lesson-title"), lesson.title);
    return this.#show(0);
  }

  #close() {
    this.#shell.byId("lesson").hidden = true;
    this.#page.scene.showLayers();
    this.#shell.byId("lessons").focus();
  }

  async #show(index) {
    const { steps } = this.#lesson;
    if (index === steps.length) return this.#close();
    const step = steps[(this.#index = index)];
    setText(this.#shell.byId("lesson-count"), `Step ${index + 1} of ${steps.length}`);
    this.#shell
      .byId("lesson-body")
      .replaceChildren(
        ...this.#verdict(index - 1),
        element("p", {}, step.text),
        ...this.#question(step),
      );
    this.#shell.byId("lesson-back").disabled = index === 0;
    this.#shell.byId("lesson-next").hidden = Boolean(step.question);
    setText(this.#shell.byId("lesson-next"), index === steps.length - 1 ? "Finish" : "Next");
    this.#shell.byId("lesson-body").focus({ preventScroll: true });

    const { scene, studies, openLink } = this.#page;
    studies.open("simulation");
    scene.showLayers(step.layers);
    await openLink(step.link);
    if (index === this.#index && step.tab !== "simulation") studies.open(step.tab, step.options);
  }

  #question({ question, choices }) {
    if (!question) return [];
    const predict = (number) => {
      this.#predictions[this.#index] = number;
      this.#show(this.#index + 1);
    };
    const buttons = choices.map((choice, k) =>
      button(choice, () => predict(k + 1), { className: "choice" }),
    );
    return [element("p", { className: "question" }, `Predict: ${question}`), ...buttons];
  }

  #verdict(index) {
    if (!this.#predictions[index]) return [];
    const { answer, choices } = this.#lesson.steps[index];
    const opening = this.#predictions[index] === answer ? "Right" : "Not quite. The answer is";
    return [element("p", { className: "verdict" }, `${opening}: ${choices[answer - 1]}`)];
  }
}
