// Notices, the progress bar and the lost-connection banner. All text is set as text.

import { element, nextFrame } from "mud/dom";

// A shorter wait passes with no progress bar, which would only flicker.
const PATIENCE_MS = 300;

export class Status {
  #waits = 0;
  #slow = 0;

  constructor(root) {
    this.root = root;
    this.bar = element("div", { className: "working", role: "progressbar", ariaLabel: "Working", hidden: true });
    this.notices = element("div", { className: "notices", role: "status" });
    root.append(this.bar, this.notices);
  }

  // These replace the notices on their `topic`. Those with none go at the viewer's next change.
  notify(messages, { briefly = false, topic = briefly ? "brief" : "" } = {}) {
    for (const notice of [...this.notices.children]) if (notice.dataset.topic === topic) notice.remove();
    for (const message of messages) {
      const dismiss = element("button", { type: "button", className: "plain", ariaLabel: "Dismiss" }, "✕");
      const notice = this.notices.appendChild(element("p", { className: "notice" }, element("span", {}, message), dismiss));
      notice.dataset.topic = topic;
      dismiss.onclick = () => notice.remove();
      if (briefly) setTimeout(() => notice.remove(), 3000);
    }
  }

  async during(promise, { quietly = false } = {}) {
    this.#waits++;
    this.root.dataset.busy = "";
    let slow = false;
    const timer = setTimeout(() => {
      slow = true;
      this.#slow++;
      this.bar.hidden = false;
    }, PATIENCE_MS * (quietly ? 3 : 1));
    try {
      return await promise;
    } finally {
      clearTimeout(timer);
      if (--this.#waits === 0) delete this.root.dataset.busy;
      if (slow && --this.#slow === 0) {
        this.bar.hidden = true;
        this.advance(null);
      }
    }
  }

  // Resolves once nothing has been asked for or built for a few frames.
  async calm() {
    for (let frames = 0; frames < 4; frames = this.#waits ? 0 : frames + 1) await nextFrame();
  }

  advance(share) {
    this.bar.dataset.done = share == null ? "" : `${Math.round(100 * share)}%`;
  }

  connectionLost() {
    const message = "The connection to the server is lost. What you type is kept, and this page will return to it when the server is back.";
    this.bar.before(element("p", { className: "offline", role: "alert" }, message));
  }
}
