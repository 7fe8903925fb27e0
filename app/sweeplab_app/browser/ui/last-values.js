// Each type of set, kernel and motion keeps its last values while another is in use, and so do the
// cells while they are switched off.

const SECTIONS = ["kernel", "shape", "motion", "cells"];

/** The key of a section's selector, and its value for this table. */
const choiceOf = (section, table) =>
  section === "cells" ? ["cells", Boolean(table)] : [`${section}.type`, table?.type];

function remember(screen, before, after) {
  for (const section of SECTIONS.filter((name) => before[name])) {
    const [key, value] = choiceOf(section, before[section]);
    if (value === choiceOf(section, after[section])[1]) continue;
    // A kept drag brings its own duration.
    const dragged = [before, after].some((scenario) => scenario[section]?.type === "samples");
    const timing = dragged ? { "time.T": before.time.T } : {};
    const last = { section, table: before[section], parameters: before.parameters ?? {}, timing };
    screen.set({ lastValues: { ...screen.state.lastValues, [`${key}=${value}`]: last } });
  }
}

/** The values of an edit that brings a table back, with any parameters that it has since lost. */
function valuesOf({ section, table, parameters, timing }, present) {
  const words = Object.values(table)
    .filter((value) => typeof value === "string")
    .join(" ");
  const lost = ([name]) => !(name in present) && words.includes(name);
  return Object.fromEntries([
    ...Object.entries(timing),
    ...Object.entries(table).map(([name, value]) => [`${section}.${name}`, value]),
    ...Object.entries(parameters)
      .filter(lost)
      .map(([name, value]) => [`parameters.${name}`, value]),
  ]);
}

/** The `submit` of the scenario's controls. */
export function editWithLastValues(shell, screen, player) {
  let before = {};
  player.on("run", () => {
    remember(screen, before, player.run.document);
    before = player.run.document;
  });
  return async (key, value) => {
    if (key !== "cells" && !key.endsWith(".type")) return player.edit(key, value);
    // The type that is being left may be the one that an edit on its way brings.
    const { gesture } = player;
    await player.settled;
    const ask = (values) => player.ask({ action: "edit", key, values }, null, gesture);
    const last = screen.state.lastValues[`${key}=${value}`];
    const kept = last && (await ask({ [key]: value, ...valuesOf(last, before.parameters ?? {}) }));
    const reply = kept && !kept.error ? kept : await ask({ [key]: value });
    const afresh = kept?.error && !reply.error;
    shell.announce(
      "last-values",
      afresh && `The last values do not fit now: ${kept.error.message}`,
    );
    return reply;
  };
}
