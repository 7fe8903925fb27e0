// Starts a page that holds its own runs. It follows loader.js within one module.

const bytesIn = (script) => Uint8Array.from(atob(script.textContent), (c) => c.charCodeAt(0));

// A script that is given as text runs as soon as it is in the document.
const bokeh = document.createElement("script");
bokeh.textContent = await unzipped(bytesIn(document.getElementById("bokeh"))).text();
document.head.append(bokeh);

const runs = [...document.querySelectorAll("script.run")].map(
  (script) => () => unzipped(bytesIn(script)).arrayBuffer(),
);
const contents = JSON.parse(document.getElementById("contents").textContent);
const show = await load(bytesIn(document.getElementById("front-end")), "recorded/main.js");
await show({ ...contents, runs, place: document.getElementById("simulator") });
