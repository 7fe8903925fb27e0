// The label of a tick on any axis. blocks.py hands this to Bokeh as a formatter's code.

const RAISED = { "-": "⁻", ...Object.fromEntries([..."⁰¹²³⁴⁵⁶⁷⁸⁹"].entries()) };

export function tickLabel(tick, ticks) {
  // Ticks are sums of steps, so 0.3 may come as 0.30000000000000004, and 0 as 1e-17.
  const gaps = [...ticks].filter((other) => other !== tick).map((other) => Math.abs(other - tick));
  const sizes = [...ticks].map(Math.abs);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const logarithmic = least > 0 && ticks.every((other) => other.toExponential().startsWith("1e"));
  if (tick === 0 || (!logarithmic && Math.abs(tick) < 1e-9 * Math.min(...gaps, most))) return "0";
  const value = Number(tick.toPrecision(15));
  const plain = most < 1e5 && (logarithmic ? least : most) >= 1e-3;
  if (plain) return String(value).replace("-", "−");
  const [digits, exponent] = value.toExponential().replace("+", "").split("e");
  const power = `10${[...exponent].map((letter) => RAISED[letter]).join("")}`;
  return `${digits}·${power}`.replace(/^(-?)1·/, "$1").replace("-", "−");
}
