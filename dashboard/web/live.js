// The entry point under Panel: requests go to the viewer's session, and replies come back by number.

import { App } from "mud/app";
import { loadMathJax } from "mud/math";
import { recover, rescuedFiles } from "mud/recovery";

export function render({ model, view, el }) {
  const waiting = new Map();
  // Several views of one notebook cell hear each other's replies, so numbers must not collide.
  let number = Math.floor(Math.random() * 2 ** 40);
  model.on("msg:custom", (message) => {
    const [answered, reply] = JSON.parse(message);
    waiting.get(answered)?.(reply);
    waiting.delete(answered);
  });
  const ask = (request) =>
    new Promise((resolve) => {
      waiting.set(++number, resolve);
      model.send_msg(JSON.stringify([number, request]));
    });

  const embedded = model.query !== "";
  const app = new App(embedded ? el : document.getElementById("explorer"), model.look, ask, {
    embedded,
    addressed: !embedded,
  });
  if (embedded) {
    loadMathJax(model.mathjax);
    app.open(model.query);
    return;
  }
  view.model.document.on_event("connection_lost", () => recover(app));
  rescuedFiles().then((files) => app.open(location.search, { files }));
}
