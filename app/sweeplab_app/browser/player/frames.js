// The frames received so far, in the order of their steps.

/** Points from a buffer of x, y pairs. */
export const unpackPoints = (buffer) => unpaired(new Float32Array(buffer));

function unpaired(values) {
  return { x: values.filter((_, k) => k % 2 === 0), y: values.filter((_, k) => k % 2 === 1) };
}

/** Reads one frame's outline at each call. */
function outlineReader(buffer) {
  const values = new Float32Array(buffer);
  let at = 0;
  return () => {
    const count = values[at++];
    return unpaired(values.subarray(at, (at += 2 * count)));
  };
}

/** Reads one frame's cells and contacts at each call. */
function crowdReader(buffer, cells) {
  const values = new Float32Array(buffer);
  let at = 0;
  const take = (count) => values.subarray(at, (at += count));
  return () => {
    const [contacts] = take(1);
    const ofCells = ["x", "y", "x_avg", "y_avg", "pressure"].map((name) => [name, take(cells)]);
    const ofContacts = ["first", "second", "force"].map((name) => [name, take(contacts)]);
    return Object.fromEntries([...ofCells, ...ofContacts]);
  };
}

/** One object a frame. Each remembers its run, whose outline it is drawn with unless the set
 * deforms.
 * A packet with no clock has only the columns in which it differs from the frames `before`. */
function unpack({ clock, columns, values, crowd, outlines }, run, before) {
  const [times, table] = [clock && new Float64Array(clock), new Float32Array(values)];
  const nextCrowd = crowd && crowdReader(crowd, run.radii.length);
  const nextOutline = outlines && outlineReader(outlines);
  const template = { n: 0.5, t: 0.5, run, ...Object.fromEntries(columns.map((c) => [c, 0.5])) };
  return Array.from({ length: table.length / columns.length }, (_, row) => {
    const frame = times
      ? { ...template, n: times[2 * row], t: times[2 * row + 1] }
      : { ...before[row], run };
    for (let k = 0; k < columns.length; k++) frame[columns[k]] = table[row * columns.length + k];
    if (crowd) frame.crowd = nextCrowd();
    if (outlines) frame.outline = nextOutline();
    return frame;
  });
}

export class Frames {
  list = [];

  get last() {
    return this.list.at(-1);
  }

  /** The index of the last frame at or before time t, or else of the first. */
  indexAt(t) {
    let [low, high] = [0, this.list.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.list[middle].t <= t + 1e-13 * Math.abs(t)) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Take a packet in place of all frames from its first step on. */
  extend(packet, run) {
    const frames = unpack(packet, run, this.list);
    while (this.last?.n >= packet.first) this.list.pop();
    for (const frame of frames) this.list.push(frame);
  }

  /** Take a packet of consecutive steps in place of the sparser frames among them. */
  refine(packet, run) {
    const frames = unpack(packet, run);
    if (!frames.length) return;
    const before = this.list.filter((frame) => frame.n < frames[0].n);
    this.list = before.concat(
      frames,
      this.list.filter((frame) => frame.n > frames.at(-1).n),
    );
  }

  forgetBefore(t) {
    this.list.splice(0, this.indexAt(t));
  }
}

export function column(frames, name) {
  const values = new Float64Array(frames.length);
  for (let k = 0; k < frames.length; k++) values[k] = frames[k][name];
  return values;
}

export const path = (frames, x, y) => ({ x: column(frames, x), y: column(frames, y) });
