// Building the page. Text from a spec only ever becomes text nodes: nothing here parses HTML.

/** @typedef {Node | string} Child */

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

const inputById = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (byId(id));

const formatCount = (/** @type {number} */ count) => count.toLocaleString("en");

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(tag: string, className?: string, ...children: Child[]) => HTMLElement} */
const element = (tag, className, ...children) => {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
};

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: Child[]) => Element} */
const svgElement = (tag, attributes, ...children) => {
  const node = document.createElementNS(byId("drawing").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
};

/**
 * Takes an array, which may be too long to spread into arguments.
 * @type {(parent: HTMLElement, children: Child[]) => HTMLElement}
 */
const fill = (parent, children) => {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
  return parent;
};

/** @type {(className: string, onClick: () => void, ...children: Child[]) => HTMLElement} */
const button = (className, onClick, ...children) => {
  const node = element("button", className, ...children);
  node.addEventListener("click", onClick);
  return node;
};

/** @type {(number: string, label: Child, onClick: () => void) => HTMLElement} */
const stepButton = (number, label, onClick) => button("step", onClick, element("span", "number", number), label);

/** @type {(share: number, ...children: Child[]) => HTMLElement} */
const meter = (share, ...children) => {
  const bar = element("div", "meter", ...children);
  bar.style.width = `${100 * share}%`;
  return bar;
};

/** What stands between backquotes becomes code. A backquote within a TLA+ string ends nothing. */
const prose = (/** @type {string} */ text) =>
  text.split(/`((?:"(?:[^"\\]|\\.)*"|[^`"])+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
