// Requests to the server, over the Bokeh document's websocket.

const SECONDS_OF_SILENCE = 45;

function decoded([text, ...buffers]) {
  return JSON.parse(text, (key, value) => (value?.$buffer >= 0 ? buffers[value.$buffer] : value));
}

export class Channel {
  #model;
  #waiting = new Map();
  #count = 0;
  /** Called when the connection closes or the server stops answering. */
  onLost = () => {};

  constructor(model) {
    this.#model = model;
    model.document.on_event("connection_lost", () => this.onLost());
    model.properties.reply.change.connect(() => {
      if (!model.reply) return;
      const reply = decoded(model.reply);
      this.#waiting.get(reply.id)?.(reply);
      this.#waiting.delete(reply.id);
    });
  }

  /** Resolves to the reply, which has an `error` if the request was refused. */
  ask(request) {
    const id = ++this.#count;
    const text = JSON.stringify({ ...request, id });
    return new Promise((resolve) => {
      const silence = setTimeout(() => this.onLost(), 1000 * SECONDS_OF_SILENCE);
      this.#waiting.set(id, (reply) => {
        clearTimeout(silence);
        resolve(reply);
      });
      this.#model.request = text;
    });
  }
}

/** The page's Bokeh document, once its plots are on screen. */
export async function bokehDocument(onSlow) {
  const slow = setTimeout(onSlow, 15_000);
  while (!window.Bokeh?.documents[0]?.is_idle) await new Promise((wake) => setTimeout(wake, 10));
  clearTimeout(slow);
  return Bokeh.documents[0];
}
