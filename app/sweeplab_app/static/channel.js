// Requests to the server, over the Bokeh document's websocket.

/** Bokeh hands objects over as plain objects or as maps, depending on how they were sent. */
function plain(value) {
  if (value instanceof Map) value = Object.fromEntries(value);
  if (Array.isArray(value)) return value.map(plain);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

export class Channel {
  #model;
  #waiting = new Map();
  #count = 0;

  constructor(model) {
    this.#model = model;
    model.properties.reply.change.connect(() => {
      const reply = plain(model.reply);
      this.#waiting.get(reply.id)?.(reply);
      this.#waiting.delete(reply.id);
    });
  }

  /** Resolves to the reply, which has an `error` if the request was refused. */
  ask(request) {
    const id = ++this.#count;
    const text = JSON.stringify({ ...request, id });
    return new Promise((resolve) => {
      this.#waiting.set(id, resolve);
      this.#model.request = text;
    });
  }
}

/** The page's Bokeh document, once its plots are on screen. */
export async function bokehDocument() {
  while (!window.Bokeh?.documents[0]?.is_idle) await new Promise((wake) => setTimeout(wake, 10));
  return Bokeh.documents[0];
}
