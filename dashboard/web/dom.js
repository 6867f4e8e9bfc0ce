export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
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
