// What stands beside the scene: equations, readouts, signals against time and the weights.

import { fixed, paced, setText } from "../dom.js";
import { column } from "../player/frames.js";
import { extent } from "../scene/geometry.js";
import { Sources } from "../scene/sources.js";
import { control } from "./controls.js";

/** The side needs fewer pictures a second than the scene, and each costs as much. */
const MILLISECONDS_APART = 120;
const PLOT_FORMULA = {
  key: "plot",
  kind: "text",
  label: "Formula",
  value: "hypot(x - x_classical, y - y_classical)",
  help: "Of t, x, y, x_avg, x_classical, lag, energy, speed, …",
};

export function setUpSide(shell, bokeh, player) {
  const [signals, kernel] = ["signals", "kernel"].map((name) => bokeh.get_model_by_name(name));
  const [signalSources, kernelSources] = [new Sources(signals), new Sources(kernel)];
  const draw = () => {
    showReadouts(shell, player);
    if (shell.classList.contains("bare")) return;
    showSignals(shell, signals, signalSources, player);
    showWeights(kernel, kernelSources, player.run);
  };
  player.on(
    "frame",
    paced(MILLISECONDS_APART, () => !player.moving, draw),
  );
  player.on("run", () => {
    const { forced, moments } = player.run;
    Object.assign(shell.byId("scheme").dataset, { scheme: player.time.scheme, forced });
    setText(shell.byId("moments"), `μ₁ = ${moments[1]}, μ₂ = ${moments[2]}`);
  });
  setUpChoices(shell, player);
}

function setUpChoices(shell, player) {
  const submit = (key, formula) => player.ask({ action: "plot", key, formula });
  shell.byId("plot-formula").append(control(PLOT_FORMULA, submit).node);
  const choices = [shell.byId("first-signal"), shell.byId("second-signal")];
  for (const choice of choices) {
    choice.onchange = () => {
      shell.byId("plot-formula").hidden = choices.every(({ value }) => value !== "formula");
      if (choice.value === "formula")
        submit("plot", shell.byId("plot-formula").querySelector("input").value);
      player.redraw();
    };
  }
}

function showReadouts(shell, { frame, time: { h } }) {
  if (!frame) return shell.all("#readouts dd").forEach((cell) => setText(cell, "–"));
  const digits = Math.min(Math.max(3, Math.ceil(-Math.log10(h))), 8);
  const readouts = {
    t: fixed(frame.t, digits),
    n: String(frame.n),
    lag: fixed(frame.lag),
    position: `(${fixed(frame.x)}, ${fixed(frame.y)})`,
    average: `(${fixed(frame.x_avg)}, ${fixed(frame.y_avg)})`,
  };
  for (const [name, text] of Object.entries(readouts)) setText(shell.byId(`readout-${name}`), text);
}

function showSignals(shell, plot, sources, { frames, index, time }) {
  const start = frames.list[0]?.t ?? 0;
  plot.x_range.setv({ start, end: start + time.T });
  const t = column(frames.list, "t").subarray(0, index + 1);
  for (const [slot, range] of [
    ["first", plot.y_range],
    ["second", plot.extra_y_ranges.second],
  ]) {
    const values = column(frames.list, shell.byId(`${slot}-signal`).value);
    sources.show(`${slot}_signal`, { x: t, y: values.subarray(0, index + 1) });
    const [low, high] = extent([0, ...extent(values)]);
    range.setv({ start: 1.05 * low, end: 1.05 * high || Number(low === 0) });
  }
}

function showWeights(plot, sources, { weights }) {
  const spacing = weights.x[1] - weights.x[0];
  weights.width ??= weights.x.map(() => 0.75 * spacing);
  sources.show("weights", weights);
  plot.x_range.setv({ start: -spacing / 2, end: weights.x.at(-1) + spacing });
  plot.y_range.setv({ start: 0, end: 1.08 * extent(weights.y)[1] || 1 });
}
