// Building and updating the page. Text only ever becomes text nodes.

/** @typedef {Node | string | number | undefined | false} Child */

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/**
 * Makes an element from "tag.class.class".
 * @param {string} selector @param {Record<string, string>} attributes @param {...Child} children
 * @returns {HTMLElement}
 */
export function el(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split('.').filter(Boolean);
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(' ');
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) {
    if (child !== undefined && child !== false) node.append(child instanceof Node ? child : String(child));
  }
  return node;
}

/** @param {string} classes @param {...Child} children @returns {HTMLElement} */
export const td = (classes, ...children) => el(`td.${classes}`, {}, ...children);

/** @param {string} text @returns {HTMLElement} */
export const empty = (text) => el('p.empty', {}, text);

/**
 * @param {string[]} headings each "Title" or "Title|class"
 * @param {HTMLElement[]} rows @param {string} whenEmpty @returns {HTMLElement}
 */
export function table(headings, rows, whenEmpty) {
  if (!rows.length) return empty(whenEmpty);
  const cells = headings.map((heading) => heading.split('|')).map(([title, kind = '']) => el(`th.${kind}`, {}, title));
  return el('table', {}, el('thead', {}, el('tr', {}, ...cells)), el('tbody', {}, ...rows));
}

/**
 * Makes an element show the nodes, altering only what differs, so that focus,
 * a selection and a click under way all survive an update.
 * @param {string} id @param {...(Node | string)} nodes
 */
export function show(id, ...nodes) {
  patch(byId(id), nodes.map((node) => (node instanceof Node ? node : new Text(node))));
}

/** @param {Node} parent @param {Node[]} wanted */
function patch(parent, wanted) {
  wanted.forEach((want, i) => {
    const have = parent.childNodes[i];
    if (!have) {
      parent.appendChild(want);
    } else if (have instanceof Element && want instanceof Element && have.tagName === want.tagName) {
      for (const name of have.getAttributeNames()) if (!want.hasAttribute(name)) have.removeAttribute(name);
      for (const { name, value } of want.attributes) if (have.getAttribute(name) !== value) have.setAttribute(name, value);
      patch(have, [...want.childNodes]);
    } else if (!have.isEqualNode(want)) {
      parent.replaceChild(want, have);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/**
 * Fills a list of choices, and returns the one in force.
 * @param {string} id @param {string[]} values @param {string} first the choice until the user makes one
 * @returns {string}
 */
export function choices(id, values, first = values[0] ?? '') {
  const select = byId(id);
  const chosen = values.includes(select.value) ? select.value : first;
  show(id, ...values.map((value) => el('option', { value }, value)));
  if (select.value !== chosen) select.value = chosen;
  select.hidden = !values.length;
  return chosen;
}
