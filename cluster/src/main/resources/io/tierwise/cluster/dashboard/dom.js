// Builds the page from nodes. Strings only ever become text nodes, so users' words stay words.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(2).filter((child) => child != null && child !== false));
  return node;
}

/** Changes the page only where it differs, which keeps selections and scroll positions. */
export function show(parent, ...children) {
  patch(parent, el('div', {}, ...children));
}

function patch(shown, wanted) {
  const fresh = [...wanted.childNodes];
  fresh.forEach((node, i) => {
    const old = shown.childNodes[i];
    if (!old) shown.append(node);
    else if (old.cloneNode().isEqualNode(node.cloneNode())) patch(old, node);
    else old.replaceWith(node);
  });
  while (shown.childNodes.length > fresh.length) shown.lastChild.remove();
}

export const note = (...text) => el('p', {className: 'note'}, ...text);

const TONES = {
  good: ['succeeded', 'up', 'current'],
  busy: ['starting', 'training', 'evaluating', 'joining', 'canary'],
  warn: ['queued', 'waiting', 'leaving', 'exiting', 'behind', 'forced', 'rolled back'],
  bad: ['failed', 'down', 'unreachable', 'silent', 'lost', 'gone'],
};

export function badge(word) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(word)) ?? '';
  return el('span', {className: `badge ${tone}`}, word);
}

const LIMIT_ROWS = 300;

/** A column is [title, cell of an item], with 'number' after them to align it right. */
export function table(items, columns, isChosen = () => false) {
  const cell = (item, [, content, className = '']) => {
    const td = el('td', {className}, content(item) ?? '–');
    if (td.textContent.length > 24) td.title = td.textContent;
    return td;
  };
  const row = (item) =>
    el('tr', {className: isChosen(item) ? 'chosen' : ''}, columns.map((column) => cell(item, column)));
  const titles = columns.map(([title, , className = '']) => el('th', {className}, title));
  return el('div', {className: 'table'},
    el('table', {}, el('thead', {}, el('tr', {}, titles)), el('tbody', {}, items.slice(0, LIMIT_ROWS).map(row))),
    items.length > LIMIT_ROWS && note(`and ${count(items.length - LIMIT_ROWS)} more`));
}

export const jobLink = (id, text) => el('a', {href: `#${encodeURIComponent(id)}`}, text);

export const count = (number) => number.toLocaleString('en');

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export function figure(number) {
  if (!Number.isFinite(number)) return '–';
  return Math.abs(number) >= 1000
    ? count(Math.round(number))
    : number.toLocaleString('en', {maximumSignificantDigits: 4});
}

export const bytes = (number) =>
  (number >= 2 ** 30 ? `${(number / 2 ** 30).toFixed(1)} GiB` : `${Math.round(number / 2 ** 20)} MiB`);

const TIME = new Intl.DateTimeFormat(undefined,
  {month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit', second: '2-digit', hourCycle: 'h23'});

export const time = (instant) => TIME.format(new Date(instant));
