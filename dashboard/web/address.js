// Keep the address bar in step with the page. Where the page does not own one, only remember it.

import { element } from "mud/dom";

// Browsers refuse more than a few changes of address a second.
const INTERVAL_MS = 350;

export class Address {
  query = "";
  #timer = null;

  constructor(owned) {
    this.owned = owned;
  }

  write(controls, display, { push = false } = {}) {
    const extra = new URLSearchParams(Object.entries(display).filter(([, value]) => value));
    this.query = [controls, String(extra)].filter(Boolean).join("&");
    if (!this.owned) return;
    if (push) history.pushState(null, "", this.#relative);
    else if (this.#timer === null) this.#flush();
  }

  get #relative() {
    return location.pathname + (this.query && `?${this.query}`);
  }

  #flush() {
    this.#timer = null;
    if (location.pathname + location.search === this.#relative) return;
    history.replaceState(null, "", this.#relative);
    this.#timer = setTimeout(() => this.#flush(), INTERVAL_MS);
  }

  // Forget a pending change, which belongs to the page being left.
  cancel() {
    clearTimeout(this.#timer);
    this.#timer = null;
  }

  async copy() {
    const link = location.origin + this.#relative;
    try {
      await navigator.clipboard.writeText(link);
      return "Link copied.";
    } catch {
      // A class on the local network has plain HTTP, where browsers offer no clipboard object.
      const box = document.body.appendChild(element("textarea", { value: link, style: "position: fixed; opacity: 0" }));
      box.select();
      const copied = document.execCommand("copy");
      box.remove();
      return copied ? "Link copied." : "Copy the link from the address bar.";
    }
  }
}
