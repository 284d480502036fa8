// Builds and updates elements. A string only ever becomes a text node, so users' text stays text.

export const byId = (id) => document.getElementById(id);

const isShown = (child) => child != null && child !== false && child !== "";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter(isShown));
  return element;
}

export const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const small = (...children) => el("small", {}, children);

/** The terms and values of a <dl>. A pair with no value is left out. */
export const facts = (pairs) =>
  pairs
    .filter(([, value]) => isShown(value))
    .map(([term, value]) => el("div", {}, el("dt", {}, term), el("dd", {}, value)));

/** Give `parent` these children by changing only what differs, which keeps focus and scroll. */
export function update(parent, ...children) {
  reconcile(parent, el("div", {}, children));
}

const keyOf = (node) => node.dataset?.key;

function reconcile(parent, model) {
  const wanted = [...model.childNodes];
  const keys = new Set(wanted.map(keyOf));
  // A row that has left the page stays at its foot while the keyboard is in it.
  for (const child of [...parent.childNodes]) {
    if (keyOf(child) === undefined || keys.has(keyOf(child))) continue;
    if (child.querySelector(":focus-visible")) wanted.push(child.cloneNode(true));
    else child.remove();
  }
  const keyed = new Map([...parent.childNodes].map((child) => [keyOf(child), child]));
  wanted.forEach((next, index) => {
    const here = parent.childNodes[index] ?? null;
    const old = keyOf(next) === undefined ? here : keyed.get(keyOf(next));
    if (old?.nodeName === next.nodeName && keyOf(old) === keyOf(next)) {
      if (old !== here) parent.insertBefore(old, here);
      morph(old, next);
    } else {
      parent.insertBefore(next, here);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function morph(old, next) {
  if (old.isEqualNode(next)) return;
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = next.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!next.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) old.setAttribute(name, value);
  reconcile(old, next);
}

let toastTimer;

export function toast(message) {
  byId("toast").textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), 6000);
}
