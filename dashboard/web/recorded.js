// The entry point of an exported page: replies are looked up instead of computed.

import { App } from "mud/app";

export function replay(host, { look, opening, first, frames }) {
  const [[slider, stops]] = Object.entries(opening.stops);
  const varying = (part) => new Set(frames.flatMap((frame) => Object.keys(frame[part] ?? {})));

  function frameAt(value) {
    const distances = stops.map((stop) => Math.abs(stop - value));
    const index = Math.max(distances.indexOf(Math.min(...distances)), 0);
    const reply = { values: { [slider]: stops[index] }, error: frames[index].error };
    for (const part of reply.error ? [] : Object.keys(first)) {
      const entries = [...varying(part)].map((name) => [name, frames[index][part][name] ?? first[part][name]]);
      reply[part] = Object.fromEntries(entries);
    }
    return reply;
  }

  const ask = async (request) =>
    request.type === "open" ? { ...opening, ...first } : frameAt(Number(request.values[slider]));
  new App(host, look, ask, { embedded: false, addressed: false }).open("");
}
