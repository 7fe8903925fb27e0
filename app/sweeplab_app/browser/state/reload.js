// Carries the moment over a reload, with what no link can hold: a long drag, a lesson from a file,
// the time of a run that plays, and each type's last values.

const KEY = "sweeplab-moment";

/** A sandboxed frame may have no storage. The address bar then brings the picture back. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** `moment()` may give null, for nothing. */
export function keepOverReload(moment, signal) {
  // The address bar may catch up with the screen after a reload has begun, at the older address.
  let leftAt = null;
  addEventListener("beforeunload", () => (leftAt = location.href), { signal });
  const store = (storage) =>
    storage.setItem(KEY, JSON.stringify({ addresses: [leftAt, location.href], moment: moment() }));
  addEventListener("pagehide", () => withStorage(store), { signal });
}

/** What was on screen at this very address, if the page was reloaded or has been come back to. */
export function momentBeforeReload() {
  const kept = withStorage((storage) => JSON.parse(storage.getItem(KEY)));
  withStorage((storage) => storage.removeItem(KEY));
  const [{ type } = {}] = performance.getEntriesByType("navigation");
  return type !== "navigate" && kept?.addresses?.includes(location.href) ? kept.moment : null;
}
