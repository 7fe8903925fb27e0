// The layers of the pinned run: its set, and its particle or cells, all in grey.

import { path } from "../player/frames.js";
import { wall } from "./crowd.js";
import { arrowhead, placed, point } from "./geometry.js";

/** `on(name)` says whether a layer is switched on. */
export function pinnedLayers({ run, frames, index, frame }, on, pixel) {
  if (!frame) return {};
  const outline = on("set") && wall(placed(run.outline, frame), run.radii);
  if (frame.crowd) {
    const { x, y } = frame.crowd;
    return { pinned_outline: outline, pinned_cells: { x, y, radius: run.radii } };
  }
  const [x, y] = on("classical") && !on("particle") ? ["x_classical", "y_classical"] : ["x", "y"];
  return {
    pinned_outline: outline,
    pinned: path(frames.list.slice(0, index + 1), x, y),
    pinned_position: point(frame[x], frame[y]),
    pinned_arrow: on("arrow") && { x: [frame.x_avg, frame.x], y: [frame.y_avg, frame.y] },
    pinned_arrowhead:
      on("arrow") && arrowhead([frame.x_avg, frame.y_avg], [frame.x, frame.y], pixel),
  };
}
