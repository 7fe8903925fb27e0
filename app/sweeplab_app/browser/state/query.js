// A moment as the page's keys of a link, and back. visit/page_keys.py checks them on the way in.

import { same } from "../dom.js";
import { SIMULATION, USUAL_SLIDERS, usualPicture } from "./screen.js";

const spelt = (value) => encodeURIComponent(value).replaceAll("%2C", ",");

/** To a fraction of a pixel. */
function roundedBox(box) {
  const digits = Math.ceil(-Math.log10((box[2] - box[0]) / 5000));
  return box.map((side) => Number(side.toFixed(Math.max(0, Math.min(digits, 100)))));
}

/** Each key that differs from the usual, as "key=value". `t` is left out where it is null. */
export function pageKeys({ screen, dragging, speed }, t, settings) {
  const usual = { ...usualPicture(settings), sliders: USUAL_SLIDERS };
  const unusual = (key) => (same(screen[key], usual[key]) ? null : screen[key]);
  const lesson = screen.lesson?.name ? screen.lesson : null;
  const ofStudy = screen.tab === SIMULATION ? {} : screen.options;
  const options = Object.entries(ofStudy).map(([key, value]) => [`option.${key}`, value]);
  const keys = {
    theme: screen.theme,
    embed: screen.embed ? 1 : null,
    present: screen.present ? 1 : null,
    sliders: unusual("sliders"),
    lesson: lesson?.name,
    step: lesson && lesson.index + 1,
    answer: lesson?.answers[lesson.index - 1],
    tab: unusual("tab"),
    ...Object.fromEntries(options),
    layers: unusual("layers"),
    signals: unusual("signals"),
    plot: unusual("plot"),
    zoom: screen.zoom && roundedBox(screen.zoom),
    speed: speed === 1 ? null : speed,
    drag: dragging ? 1 : null,
    t,
  };
  return Object.entries(keys)
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([key, value]) => `${spelt(key)}=${spelt(value)}`);
}

export const pinKeys = (query) => query.split("&").map((pair) => `pin.${pair}`);

/** The picture that the checked keys of a link ask for. What they leave out is as usual. */
export function pictureOf(page, settings) {
  const usual = Object.entries(usualPicture(settings));
  return {
    ...Object.fromEntries(usual.map(([key, value]) => [key, page[key] ?? value])),
    ...(page.sliders && { sliders: page.sliders }),
  };
}
