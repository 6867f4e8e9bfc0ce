// Find each loose label a place beside its point, clear of lines, markers and other labels.
// All is in pixels, from the top left corner of the axes. A box is [left, top, right, bottom].

const DIRECTIONS = Array.from({ length: 16 }, (_, i) => [Math.cos((i * Math.PI) / 8), Math.sin((i * Math.PI) / 8)]);
const GAPS = [0.55, 1.1, 2, 3, 4]; // in heights of the text
const LINE_HEIGHT = 1.2;
// The costs of a place, where crossing a line costs that line's width. A label would sooner move away
// than cover anything, and it changes place only for a clear gain, so that it does not flicker.
const COST = { covering: 10, outside: 20, gap: 0.15, changing: 0.18, unwished: 0.04 };
const ruler = document.createElement("canvas").getContext("2d");

const around = (x, y, across, down) => [x - across, y - down, x + across, y + down];
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

function crosses([x0, y0, x1, y1], box) {
  if (!overlap([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], box)) return false;
  const side = (x, y) => Math.sign((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0));
  return Math.abs(side(box[0], box[1]) + side(box[2], box[1]) + side(box[0], box[3]) + side(box[2], box[3])) < 4;
}

export class Room {
  #lines = [];
  #boxes = [];

  constructor(width, height) {
    this.frame = [0, 0, width, height];
  }

  addLine(x, y, weight) {
    this.#lines.push({ x, y, weight });
  }

  // The segments that cross a box, each with its line's weight. Most are far off, and are passed over quickly.
  #crossing(box) {
    const [[left, top, right, bottom], found] = [box, []];
    for (const { x, y, weight } of this.#lines) {
      for (let i = 1; i < x.length; i++) {
        if ((x[i - 1] < left && x[i] < left) || (x[i - 1] > right && x[i] > right)) continue;
        if ((y[i - 1] < top && y[i] < top) || (y[i - 1] > bottom && y[i] > bottom)) continue;
        found.push([x[i - 1], y[i - 1], x[i], y[i], weight]);
      }
    }
    return found.filter((each) => crosses(each, box));
  }

  addMarker([x, y], size) {
    this.#boxes.push(around(x, y, size / 2, size / 2));
  }

  // The offset of the text's centre, and its gap; or null for a point out of view.
  // A label keeps its `last` place for as long as that is clear and close.
  place([x, y], text, { font, height, wish }, last) {
    if (!overlap([x, y, x, y], this.frame)) return null;
    ruler.font = font;
    const halves = text.split("\n").map((line) => ruler.measureText(line).width / 2 + 0.25 * height);
    const half = (LINE_HEIGHT * height) / 2;
    const [across, down] = [Math.max(...halves), halves.length * half];
    const boxesAt = ([dx, dy]) => halves.map((each, i) => around(x + dx, y + dy - down + (2 * i + 1) * half, each, half));
    // A taller label needs more room, and may go farther for it.
    const gaps = GAPS.slice(0, 2 + halves.length);
    const reach = around(x, y, 2 * across + gaps.at(-1) * height, 2 * down + gaps.at(-1) * height);
    const near = this.#crossing(reach);
    const clutter = (box) =>
      near.reduce((most, each) => (each[4] > most && crosses(each, box) ? each[4] : most), 0) +
      COST.covering * this.#boxes.filter((each) => overlap(each, box)).length +
      (box.some((edge, i) => (i < 2 ? edge < 0 : edge > this.frame[i])) ? COST.outside : 0);
    const cost = (offset) => boxesAt(offset).reduce((sum, box) => sum + clutter(box), COST.gap * offset[2]);

    let best = last && { offset: last, cost: cost(last) - COST.changing };
    // No better place is likely, if the point has hardly moved since the search and all is as clear.
    const settled = last && best.cost < last.cost && Math.hypot(x - last.x, y - last.y) < 1.5 * height;
    for (const gap of settled ? [] : gaps) {
      if (best?.cost < COST.gap * gap - COST.unwished) break;
      for (const [u, v] of DIRECTIONS) {
        const out = Math.min(across / Math.abs(u), down / Math.abs(v)) + gap * height;
        const offset = [u * out, v * out, gap];
        const own = cost(offset) - (COST.unwished * (u * wish[0] + v * wish[1])) / (Math.hypot(...wish) || 1);
        if (!best || own < best.cost) best = { offset, cost: own };
      }
    }
    if (!settled) Object.assign(best.offset, { x, y, cost: cost(best.offset) });
    this.#boxes.push(...boxesAt(best.offset));
    return best.offset;
  }
}
