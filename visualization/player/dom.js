// Building elements. A string always becomes text, never markup.

const SVG = "http://www.w3.org/2000/svg";

function build(element, classes, parts) {
  if (classes.length) element.setAttribute("class", classes.join(" "));
  if (parts[0]?.constructor === Object) set(element, parts.shift());
  fill(element, parts);
  return element;
}

/** An HTML element, as in h("p.note", { id: "x" }, "text", child). */
function h(name, ...parts) {
  const [tag, ...classes] = name.split(".");
  return build(document.createElement(tag), classes, parts);
}

/** The same for SVG. */
function s(name, ...parts) {
  const [tag, ...classes] = name.split(".");
  return build(document.createElementNS(SVG, tag), classes, parts);
}

/** Set attributes. A function listens for the event of that name, and false removes. */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === false || value == null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
}

/** Replace an element's children, leaving out the empty ones. */
function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

function button(label, click, classes = "") {
  return h(`button.button${classes}`, { type: "button", click }, label);
}

function checkbox(label, change) {
  const box = h("input", { type: "checkbox", change: () => change(box.checked) });
  return h("label.check", box, label);
}

function glossary(meanings) {
  return h("dl.glossary", meanings.map(([term, meaning]) => [h("dt", term), h("dd", meaning)]));
}

const whole = (count) => count.toLocaleString("en");

function percent(share) {
  const rest = Math.min(share, 1 - share); // a few agents in 40,000 must not be rounded away
  return `${(100 * share).toFixed(rest > 0 && rest < 0.001 ? 3 : 1)}%`;
}
