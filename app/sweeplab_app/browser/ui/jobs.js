// Studies and exports run on the server, which is asked how far they are until they are done.

export class JobLane {
  #transport;
  #lane;
  #turn = 0;
  #exchange = Promise.resolve();

  constructor(transport, lane) {
    [this.#transport, this.#lane] = [transport, lane];
  }

  /** Resolves to the result, an `error`, or `cancelled` if another job has taken its place. */
  async run(request, onProgress) {
    const turn = ++this.#turn;
    let reply = await this.#ask(request, turn);
    while (reply.progress !== undefined) {
      onProgress(reply.progress);
      reply = await this.#ask({ action: "poll" }, turn);
    }
    return reply;
  }

  cancel() {
    return this.run({ action: "cancel" });
  }

  /** One request at a time, so that the server sees them in order. */
  #ask(request, turn) {
    const current = (reply) => (turn === this.#turn ? reply() : { cancelled: true });
    const send = () => current(() => this.#transport.ask({ ...request, lane: this.#lane }));
    this.#exchange = this.#exchange.then(send).then((reply) => current(() => reply));
    return this.#exchange;
  }
}
