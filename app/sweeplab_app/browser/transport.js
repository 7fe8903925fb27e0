// The one way in which the simulator reaches its runs. A transport is an EventTarget with
//
//   ask(request)   resolves to the reply, which has an `error` if the request was refused.
//                  desk/routes.py lists the requests.
//
// It may send these events, none of which it needs to:
//
//   "scenario"     the scenario was changed elsewhere; ask "follow" to see it
//   "t"            the time was set, to the value that it had
//   "slow"         a reply is taking long; "prompt" follows once none is
//   "compiling"    `compiling` has changed: it names the code that Python waits for, or is ""
//   "lost"         no reply will come any more
//
// This one speaks to Python, through the messages of a Panel component. recorded/transport.js
// answers from the runs that a page holds.

const SECONDS_TO_SLOW = 3;
const SECONDS_BETWEEN_PINGS = 0.5;
const SECONDS_OF_SILENCE = 45;

export function decoded([text, binary = new ArrayBuffer(0)]) {
  return JSON.parse(text, (key, value) => (value?.$bytes ? binary.slice(...value.$bytes) : value));
}

export class PanelTransport extends EventTarget {
  #send;
  #impatient;
  /** Every view of the component hears every reply, and knows its own by this. */
  #view = Math.random().toString(36).slice(2);
  #count = 0;
  #waiting = new Map();
  #late = new Set();
  #pinging = false;
  lost = false;
  compiling = "";

  /** Only an `impatient` one takes silence for loss: a notebook may be busy for any time. */
  constructor(send, { impatient }) {
    super();
    [this.#send, this.#impatient] = [send, impatient];
  }

  async ask(request) {
    const slow = setTimeout(() => this.#mark(slow, !this.lost), 1000 * SECONDS_TO_SLOW);
    const pings = setInterval(() => this.#ping(), 1000 * SECONDS_BETWEEN_PINGS);
    const reply = await this.#exchange(request);
    clearTimeout(slow);
    clearInterval(pings);
    this.#mark(slow, false);
    return reply;
  }

  hear(message) {
    const { view, id, news, by, compiling = "", ...reply } = decoded(message);
    if (news && by !== this.#view) this.#emit(news);
    if (view !== this.#view) return;
    if (compiling !== this.compiling) {
      this.compiling = compiling;
      this.#emit("compiling");
    }
    this.#waiting.get(id)?.(reply);
    this.#waiting.delete(id);
  }

  lose() {
    this.lost = true;
    this.#emit("lost");
  }

  #emit(name) {
    this.dispatchEvent(new Event(name));
  }

  #exchange(request) {
    const id = ++this.#count;
    return new Promise((resolve) => {
      this.#waiting.set(id, resolve);
      if (!this.lost) this.#send(JSON.stringify({ ...request, view: this.#view, id }));
    });
  }

  #mark(request, late) {
    const before = Boolean(this.#late.size);
    if (late) this.#late.add(request);
    else this.#late.delete(request);
    if (before !== Boolean(this.#late.size)) this.#emit(before ? "prompt" : "slow");
  }

  /** A server that is at work answers a ping at once, and says whether it is compiling. */
  async #ping() {
    if (this.#pinging) return;
    this.#pinging = true;
    const silence = setTimeout(() => this.#impatient && this.lose(), 1000 * SECONDS_OF_SILENCE);
    await this.#exchange({ action: "ping" });
    clearTimeout(silence);
    this.#pinging = false;
  }
}
