export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Like setting innerHTML, but what stays the same keeps its layout, its scrolling and the focus.
export const rewrite = (node, innerHTML) => match(node, element("template", { innerHTML }).content);

function match(parent, model) {
  const nodes = [...parent.childNodes];
  for (const wanted of [...model.childNodes]) {
    const node = nodes.shift();
    if (!node) parent.append(wanted);
    else if (node.isEqualNode(wanted)) continue;
    else if (node instanceof Text && wanted instanceof Text) node.data = wanted.data;
    else if (node.cloneNode().isEqualNode(wanted.cloneNode())) match(node, wanted);
    else node.replaceWith(wanted);
  }
  nodes.forEach((node) => node.remove());
}

// Storage is refused in some frames and private windows. The page then simply forgets.
export function stored(storage, key, value) {
  try {
    if (value === undefined) return window[storage].getItem(`mud-explorer-${key}`);
    window[storage].setItem(`mud-explorer-${key}`, value);
  } catch {}
  return null;
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Resolves to whether the text is on the clipboard.
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A class on the local network has plain HTTP, where browsers offer no clipboard object.
    const box = document.body.appendChild(element("textarea", { value: text, style: "position: fixed; opacity: 0" }));
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    return copied;
  }
}

export const nextFrame = () => new Promise(requestAnimationFrame);
