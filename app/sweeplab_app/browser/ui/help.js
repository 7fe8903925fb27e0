// The Help panel, and the words that explain themselves when they are pressed or touched.

import { element } from "../dom.js";

const PIXELS_APART = 6;

/** As the macro of the same name in macros.html. */
export const term = (shell, word) =>
  element(
    "button",
    { type: "button", className: "term", title: shell.settings.glossary[word] },
    word,
  );

function explain(bubble, word) {
  bubble.textContent = word.title;
  bubble.togglePopover(true);
  const { left, top, bottom } = word.getBoundingClientRect();
  const { clientWidth } = document.documentElement;
  const { offsetWidth: width, offsetHeight: height } = bubble;
  const fitsBelow = bottom + PIXELS_APART + height < innerHeight;
  bubble.style.left = `${Math.max(0, Math.min(left, clientWidth - width - PIXELS_APART))}px`;
  bubble.style.top = `${fitsBelow ? bottom + PIXELS_APART : top - PIXELS_APART - height}px`;
}

export function setUpHelp(shell) {
  const bubble = shell.byId("explanation");
  shell.byId("help").onclick = () => shell.byId("help-dialog").showModal();
  const hide = () => bubble.isConnected && bubble.togglePopover(false);
  for (const name of ["wheel", "touchmove"]) {
    shell.frame.addEventListener(name, hide, { capture: true, passive: true });
  }
  shell.frame.addEventListener("click", ({ target }) => {
    const word = target.closest(".term");
    if (word) explain(bubble, word);
  });
}
