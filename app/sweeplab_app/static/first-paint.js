// Runs before the first paint, so that the page never flashes in the wrong theme or layout.
{
  const query = new URLSearchParams(location.search);
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const asked = query.get("theme");
  document.documentElement.dataset.theme = ["dark", "light"].includes(asked) ? asked : preferred;
  document.documentElement.classList.toggle("embedded", query.get("embed") === "1");
}
