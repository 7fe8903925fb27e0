// Requests to the server, over the Bokeh document's websocket.

const SECONDS_OF_SILENCE = 45;

function decoded([text, binary]) {
  return JSON.parse(text, (key, value) => (value?.$bytes ? binary.slice(...value.$bytes) : value));
}

class Channel {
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

export async function connect(onSlow) {
  const find = () =>
    Bokeh.documents.map((bokeh) => bokeh.get_model_by_name("channel")).find(Boolean);
  const slow = setTimeout(onSlow, 15_000);
  while (!find()) await new Promise((wake) => setTimeout(wake, 5));
  clearTimeout(slow);
  return new Channel(find());
}
