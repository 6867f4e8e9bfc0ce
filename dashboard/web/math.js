// Typeset TeX with the MathJax that comes with Bokeh. Its SVG needs no fonts and no network.

export function typeset(node, concepts) {
  const { tex2svg } = Bokeh.require("models/text/mathjax");
  const macros = Object.fromEntries(concepts.map((name) => [name, [`\\class{${name}}{#1}`, 1]]));
  for (const formula of node.querySelectorAll(".tex")) {
    const source = formula.textContent;
    formula.replaceChildren(tex2svg(source, { display: formula.classList.contains("display") }, macros));
    formula.querySelector("svg").ariaHidden = "true";
    formula.role = "math";
    formula.ariaLabel = source.replace(new RegExp(`\\\\(${concepts.join("|")})\\b`, "g"), "");
  }
}
