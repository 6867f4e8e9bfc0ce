// Notices, the progress bar and the lost-connection banner. All text is set as text.

import { element } from "mud/dom";

const PATIENCE_MS = 300;

export class Status {
  #waits = 0;
  #timer;

  constructor(root) {
    this.root = root;
    this.bar = element("div", { className: "working", role: "progressbar", ariaLabel: "Working", hidden: true });
    this.notices = element("div", { className: "notices", role: "status" });
    root.append(this.bar, this.notices);
  }

  notify(messages, { briefly = false } = {}) {
    const notices = messages.map((message) => {
      const dismiss = element("button", { type: "button", className: "plain", ariaLabel: "Dismiss" }, "✕");
      const notice = element("p", { className: "notice" }, element("span", {}, message), dismiss);
      dismiss.onclick = () => notice.remove();
      if (briefly) setTimeout(() => notice.remove(), 3000);
      return notice;
    });
    this.notices.replaceChildren(...notices);
  }

  async during(promise) {
    if (this.#waits++ === 0) {
      this.root.dataset.busy = "";
      this.#timer = setTimeout(() => (this.bar.hidden = false), PATIENCE_MS);
    }
    try {
      return await promise;
    } finally {
      if (--this.#waits === 0) {
        delete this.root.dataset.busy;
        clearTimeout(this.#timer);
        this.bar.hidden = true;
      }
    }
  }

  connectionLost() {
    const message = "The connection to the server is lost. This page will return to where it was when the server is back.";
    this.root.append(element("p", { className: "offline", role: "alert" }, message));
  }
}
