// The layers that show the past: bonds to earlier positions, and earlier outlines.

import { extent } from "./geometry.js";
import { outlineIn } from "./walls.js";

const EARLIER_SETS = 14;

/** Where the particle was at time t < 0, from the samples that came with the run. */
function pastAt({ weights, past }, t) {
  const spacing = weights.x[1] - weights.x[0];
  const place = Math.max(0, Math.min((-t - weights.x[0]) / spacing, weights.x.length - 1));
  const [before, after, share] = [Math.floor(place), Math.ceil(place), place % 1];
  const between = (values) => values[before] * (1 - share) + values[after] * share;
  return { x: between(past.x), y: between(past.y) };
}

/** One segment for each bar of the weights plot, as dark as that bar is tall. */
export function bonds(frames, now, [x, y]) {
  const { weights } = now.run;
  const heaviest = extent(weights.y)[1] || 1;
  const segments = { x0: [], y0: [], x1: [], y1: [], alpha: [] };
  weights.x.forEach((age, k) => {
    const t = now.t - age * (1 - 1e-6);
    if (t >= 0 && t < frames.list[0].t) return;
    const then = t < 0 ? pastAt(now.run, t) : frames.list[frames.indexAt(t)];
    const segment = {
      x0: x,
      y0: y,
      x1: then.x,
      y1: then.y,
      alpha: (0.85 * weights.y[k]) / heaviest,
    };
    for (const key in segment) segments[key].push(segment[key]);
  });
  return segments;
}

export function earlierSets(frames, now, duration, inView) {
  const sets = { xs: [], ys: [], alpha: [] };
  const spacing = duration / (2 * EARLIER_SETS);
  for (let k = Math.ceil(frames.list[0].t / spacing); k * spacing < now.t; k++) {
    const then = frames.list[frames.indexAt(k * spacing)];
    const { x, y } = outlineIn(then, then, inView);
    if (!x.length) continue;
    sets.xs.push([...x, x[0]]);
    sets.ys.push([...y, y[0]]);
    sets.alpha.push(0.15 + 0.55 * Math.exp((-3 * (now.t - then.t)) / duration));
  }
  return sets;
}
