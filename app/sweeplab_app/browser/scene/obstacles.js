// Drag an obstacle to its place. One that moves by a formula has its whole path shifted.

import { clamped } from "./geometry.js";

const PIXELS_OF_RIM = 5;
const SHIFTED = /^\((.*)\) ([-+]) ([0-9.]+(?:e[-+]?[0-9]+)?)$/;

/** The index of the topmost obstacle under the pointer that the page can edit, or -1. */
export function obstacleAt(event, { obstacles, viewport }, { run }) {
  if (!obstacles || !run.document.obstacle) return -1;
  const [x, y] = viewport.toPlane(event);
  return obstacles.xs.findLastIndex((xs, k) => {
    const [nearX, nearY] = clamped({ x: xs, y: obstacles.ys[k] }, x, y);
    return Math.hypot(nearX - x, nearY - y) <= PIXELS_OF_RIM * viewport.pixel;
  });
}

function isBalanced(text) {
  let depth = 0;
  return [...text].every((letter) => (depth += (letter === "(") - (letter === ")")) >= 0);
}

/** A number or a formula, plus `shift`. An earlier shift is replaced, so that none pile up. */
function shifted(value, shift, rounded) {
  if (typeof value === "number") return rounded(shift) ? rounded(value + shift) : value;
  const match = SHIFTED.exec(value);
  const [formula, earlier] =
    match && isBalanced(match[1]) ? [match[1], Number(match[2] + match[3])] : [value, 0];
  const total = rounded(earlier + shift);
  return total ? `(${formula}) ${total < 0 ? "-" : "+"} ${Math.abs(total)}` : formula;
}

/** The listener that moves obstacle k with the pointer, from a `press` on. */
export function obstacleMover(press, k, { shell, player }, { viewport }) {
  const [table, from] = [player.run.document.obstacle[k], viewport.toPlane(press)];
  const digits = Math.max(-Math.floor(Math.log10(viewport.pixel)), 0);
  const rounded = (value) => Number(value.toFixed(Math.min(digits, 100)));
  const key = `obstacle.${k + 1}`;
  return async (event) => {
    const [x, y] = viewport.toPlane(event);
    const values = {
      [`${key}.x`]: shifted(table.x, x - from[0], rounded),
      [`${key}.y`]: shifted(table.y, y - from[1], rounded),
    };
    const { error, superseded } = await player.ask({ action: "edit", key, values });
    if (!superseded) shell.announce("drag", error?.message);
  };
}
