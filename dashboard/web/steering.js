// Keep one request in flight. Changes made meanwhile are merged, so stale values are never sent.

export class Steering {
  #next = null;
  #flying = null;

  constructor(ask, show) {
    this.ask = ask;
    this.show = show;
  }

  // Resolves once a frame with these values, or later ones, has been shown.
  set(values, { reset = false } = {}) {
    this.#next ??= { values: {}, reset: false, waiting: [] };
    const next = this.#next;
    next.values = reset ? { ...values } : { ...next.values, ...values };
    next.reset ||= reset;
    const shown = new Promise((resolve) => next.waiting.push(resolve));
    if (!this.#flying) this.#send();
    return shown;
  }

  // The values that the server has not answered yet.
  get unanswered() {
    return { ...this.#flying?.values, ...this.#next?.values };
  }

  stop() {
    this.show = () => {};
    this.#next = null;
  }

  async #send() {
    const { values, reset, waiting } = (this.#flying = this.#next);
    this.#next = null;
    const reply = await this.ask({ type: "set", values, reset });
    this.#flying = null;
    // Ask first: the server then computes while the browser paints.
    if (this.#next) this.#send();
    this.show(reply);
    waiting.forEach((resolve) => resolve());
  }
}
