// Connect the widgets in templates/widgets.html to their values.

import { element, pause } from "mud/dom";

const SWEEP_MS = 7000;

class Slider {
  stops = [0];

  constructor(node, set) {
    [this.box, this.range] = node.querySelectorAll("input");
    this.button = node.querySelector("[data-play]");
    this.set = set;
    this.range.oninput = () => {
      this.playing = null;
      set(this.stops[this.range.valueAsNumber]);
    };
    this.box.onchange = () => {
      this.playing = null;
      set(this.box.value.trim());
    };
    this.box.oninput = () => (this.typing = true);
    this.box.onblur = () => (this.typing = false);
    this.box.addEventListener("change", () => (this.typing = false));
    node.querySelector("[data-plus]")?.addEventListener("click", () => {
      set(this.stops[Math.min(this.range.valueAsNumber + 1, this.stops.length - 1)]);
    });
    this.button.onclick = () => (this.playing ? (this.playing = null) : this.play());
  }

  // The index of the stop closest to a value.
  nearest(value) {
    const distances = this.stops.map((stop) => Math.abs(stop - value));
    return distances.indexOf(Math.min(...distances));
  }

  show(value) {
    if (typeof value !== "number") return;
    const text = String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
    const last = this.stops.length - 1;
    Object.assign(this.range, { max: last, value: this.nearest(value), ariaValueText: text });
    this.range.style.setProperty("--filled", this.range.value / (last || 1));
    if (!this.typing) this.box.value = text;
  }

  get playing() {
    return this.run;
  }

  set playing(run) {
    this.run = run;
    this.button.ariaPressed = String(Boolean(run));
  }

  async play() {
    const run = (this.playing = {});
    const stride = Math.ceil(this.stops.length / 150);
    const interval = Math.min((SWEEP_MS * stride) / this.stops.length, 700);
    const last = () => this.stops.length - 1;
    let index = this.range.valueAsNumber < last() ? this.range.valueAsNumber : -stride;
    while (this.playing === run && index < last() && this.range.isConnected) {
      index = Math.min(index + stride, last());
      await Promise.all([this.set(this.stops[index]), pause(interval)]);
    }
    if (this.playing === run) this.playing = null;
  }
}

const WIDGETS = {
  slider: (node, set) => new Slider(node, set),

  switch(node, set) {
    const input = node.querySelector("input");
    input.onchange = () => set(input.checked);
    return { show: (value) => (input.checked = value) };
  },

  choice(node, set) {
    node.onchange = (event) => set(event.target.value);
    return { show: (value) => node.querySelectorAll("input").forEach((each) => (each.checked = each.value === value)) };
  },

  pick(node, set) {
    const select = node.querySelector("select");
    select.onchange = () => set(select.value);
    return {
      offer: (names) => select.replaceChildren(...names.map((name) => new Option(name, name))),
      show: (value) => (select.value = value),
    };
  },

  ticks(node, set) {
    const boxes = () => [...node.querySelectorAll("input")];
    const box = (name) => element("label", {}, element("input", { type: "checkbox", value: name }), name);
    node.onchange = () => set(boxes().filter((each) => each.checked).map((each) => each.value));
    return {
      offer: (names) => node.querySelector("fieldset div").replaceChildren(...names.map(box)),
      show: (names) => boxes().forEach((each) => (each.checked = names.includes(each.value))),
    };
  },

  text(node, set) {
    const area = node.querySelector("textarea");
    area.oninput = () => set(area.value);
    return { show: (value) => area.value !== value && (area.value = value) };
  },

  places(node, set, current) {
    const [input, clear] = node.children;
    const add = (place) => set([current(), place].filter(Boolean).join(";"));
    input.onchange = () => {
      add(input.value.replaceAll(" ", ""));
      input.value = "";
    };
    clear.onclick = () => set("");
    return { add, show: (value) => (clear.disabled = value === "") };
  },

  seed(node, set, current) {
    node.querySelector("button").onclick = () => set((current() + 1) % 2 ** 31);
    return { show() {} };
  },
};

export class Controls {
  confirmed = {};
  widgets = {};
  #nodes = {};

  constructor(page, steering) {
    this.page = page;
    this.steering = steering;
    page.querySelector(".preview").onchange = ({ target }) => steering.set({ role: [target.dataset.column, target.value] });
    for (const node of page.querySelectorAll("[data-control]")) {
      const name = node.dataset.control;
      this.#nodes[name] = node;
      this.widgets[name] = WIDGETS[node.dataset.widget](
        node,
        (value) => this.set({ [name]: value }),
        () => this.values[name],
      );
    }
  }

  get values() {
    return { ...this.confirmed, ...this.steering.unanswered };
  }

  set(values) {
    for (const [name, value] of Object.entries(values)) this.widgets[name].show(value);
    return this.steering.set(values);
  }

  // The defaults, changed by these settings: a preset, a step of the tour or a reset.
  jump(settings) {
    for (const widget of Object.values(this.widgets)) if (widget.playing) widget.playing = null;
    return this.steering.set(settings, { reset: true });
  }

  update({ values, stops = {}, options = {}, hidden = {} }) {
    Object.assign(this.confirmed, values);
    for (const [name, each] of Object.entries(stops)) this.widgets[name].stops = each;
    for (const [name, each] of Object.entries(options)) this.widgets[name].offer(each);
    for (const [name, each] of Object.entries(hidden)) {
      const linked = this.page.querySelectorAll(`[data-heads="${name}"], .export option[value="${name}"]`);
      for (const node of [this.#nodes[name], ...linked]) node.hidden = each;
    }
    const exported = this.page.querySelector(".export select");
    if (exported) {
      const offered = exported.querySelector("option:not([hidden])");
      exported.parentNode.hidden = !offered;
      if (offered && exported.selectedOptions[0].hidden) offered.selected = true;
    }
    for (const [name, value] of Object.entries(this.values)) this.widgets[name]?.show(value);
  }

  spotlight(names) {
    for (const [name, node] of Object.entries(this.#nodes)) node.classList.toggle("featured", names.includes(name));
  }
}
