// Building the page. Text from a spec only ever becomes text nodes: nothing here parses HTML.

const byId = (id) => document.getElementById(id);

const formatCount = (count) => count.toLocaleString("en");

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS(byId("drawing").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Takes an array, which may be too long to spread into arguments.
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
  return parent;
}

function stepButton(number, label, onClick) {
  const button = element("button", "step", element("span", "number", number), label);
  button.addEventListener("click", onClick);
  return button;
}
