// The layers of the pinned run: its set, and its particle or cells, all in grey.

import { path } from "../player/frames.js";
import { arrowhead, point } from "./geometry.js";
import { obstaclesIn, outlineIn, wall } from "./walls.js";

/** `on(name)` says whether a layer is switched on. */
export function pinnedLayers({ run, frames, index, frame }, on, pixel, inView) {
  if (!frame) return {};
  const walls = {
    pinned_outline: on("set") && wall(outlineIn(frame, frame, inView), run.radii),
    pinned_obstacles: obstaclesIn(frame),
  };
  if (frame.crowd) {
    const { x, y } = frame.crowd;
    return { ...walls, pinned_cells: { x, y, radius: run.radii } };
  }
  const [x, y] = on("classical") && !on("particle") ? ["x_classical", "y_classical"] : ["x", "y"];
  return {
    ...walls,
    pinned: path(frames.list.slice(0, index + 1), x, y),
    pinned_position: point(frame[x], frame[y]),
    pinned_arrow: on("arrow") && { x: [frame.x_avg, frame.x], y: [frame.y_avg, frame.y] },
    pinned_arrowhead:
      on("arrow") && arrowhead([frame.x_avg, frame.y_avg], [frame.x, frame.y], pixel),
  };
}
