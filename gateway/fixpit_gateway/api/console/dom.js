// Building elements, and changing the page in place. Strings only ever become text nodes or attribute values.

export const $ = (selector, within = document) => within.querySelector(selector);

/** An element. `key` identifies it among its siblings; `vars` are CSS custom properties. */
export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const cell = (classes, ...children) => h("td", { class: classes || null }, ...children);

export const emptyRow = (columns, text) => h("tr", { key: "empty" }, h("td", { class: "empty", colspan: columns }, text));

/** What the arrow keys reach in a row; a click on it is a click on the row. */
export const handle = (text, label) => h("button", { class: "plain", tabindex: -1, "aria-label": label }, text);

export const badge = (state) => h("span", { class: `badge ${state}` }, state);

export const classes = (...names) => names.filter(Boolean).join(" ") || null;

const present = (value) => value !== null && value !== undefined && value !== false;

const nodes = (children) =>
  children.flat(Infinity).filter(present).map((child) => (child instanceof Node ? child : new Text(child)));

function fill(element, attributes, children) {
  const { key, vars, ...rest } = attributes ?? {};
  if (present(key)) element.dataset.key = key;
  for (const [name, value] of Object.entries(vars ?? {})) element.style.setProperty(`--${name}`, value);
  for (const [name, value] of Object.entries(rest)) if (present(value)) element.setAttribute(name, value);
  element.append(...nodes(children));
  return element;
}

/** Give `parent` these children, keeping each node that it can, and with it focus, selection and scroll. */
export function patch(parent, ...children) {
  const spare = new Map(identities([...parent.childNodes]));
  const wanted = identities(nodes(children)).map(([identity, fresh]) => {
    const old = spare.get(identity);
    spare.delete(identity);
    return old ? morph(old, fresh) : fresh;
  });
  for (const gone of spare.values()) {
    if (gone.contains(document.activeElement)) parent.closest(".scroll")?.focus({ preventScroll: true });
    gone.remove();
  }
  let next = parent.firstChild;
  for (const node of wanted) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function identities(siblings) {
  const counts = new Map();
  return siblings.map((node) => {
    const name = `${node.nodeName} ${node.dataset?.key ?? ""}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return [`${counts.get(name)} ${name}`, node];
  });
}

/** Make `old` like `fresh`, which is used up. An element marked data-final is never changed. */
export function morph(old, fresh) {
  if (old.dataset?.final !== undefined || old.isEqualNode(fresh)) return old;
  if (old instanceof Text) {
    old.data = fresh.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    // The Content-Security-Policy forbids setting the style attribute, but not the style object.
    if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
  patch(old, [...fresh.childNodes]);
  return old;
}

/** Each choice is a value, or [value, label]. What the user has chosen stays chosen. */
export function setChoices(select, choices) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  patch(select, pairs.map(([value, label]) => h("option", { key: value, value }, label)));
}

/** Call `act(value, event)` on a click inside an element that has data-NAME, unless the click ended a selection. */
export function onPick(container, name, act) {
  container.addEventListener("click", (event) => {
    const picked = event.target.closest(`[data-${name}]`);
    const selecting = event.detail > 0 && !event.shiftKey && hasSelection(picked ?? container);
    if (picked && !selecting) act(picked.dataset[name], event);
  });
}

export function hasSelection(element) {
  const selection = getSelection();
  return !selection.isCollapsed && element.contains(selection.anchorNode);
}

/** Scroll `row` to the middle of its panel, and leave the page where it is. */
export function centre(row) {
  const scroller = row?.closest(".scroll");
  if (!scroller) return;
  const [box, frame] = [row.getBoundingClientRect(), scroller.getBoundingClientRect()];
  const heading = $("thead", scroller).offsetHeight;
  scroller.scrollTop += box.top - frame.top - (frame.height + heading) / 2;
}
