// The daemons that follow a name. The node sorts and searches them, and sends one page.

import {get} from './api.js';
import {badge, byId, bytes, count, el, figure, note, show, table, time} from './dom.js';
import {guardColumns} from './guard.js';

const PAGE = 100;

/** At first those in trouble come first. */
const query = {sort: 'state', search: '', offset: 0};

export const fetchFleet = () => get(`daemons?${new URLSearchParams({...query, limit: PAGE})}`);

/** Calls `changed` when the user asks for another order, search or page. */
export function onFleetQuery(changed) {
  byId('daemon-search').addEventListener('input', (event) => {
    Object.assign(query, {search: event.target.value, offset: 0});
    changed();
  });
  byId('daemons').addEventListener('click', (event) => {
    const button = event.target.closest('button');
    if (!button) return;
    if (button.name === 'offset') query.offset = Number(button.value);
    else Object.assign(query, {sort: query.sort === button.value ? reversed(button.value) : button.value, offset: 0});
    changed();
  });
}

const reversed = (sort) => (sort.startsWith('-') ? sort.slice(1) : `-${sort}`);

/** `sort` is the order that a first click gives. */
function heading(title, sort) {
  const isSorted = query.sort === sort || query.sort === reversed(sort);
  const arrow = query.sort.startsWith('-') ? ' ▼' : ' ▲';
  return el('button', {type: 'button', name: 'sort', value: sort}, title, isSorted && arrow);
}

/** A daemon reports its volume's folder, whose last part is the name that a node gives it too. */
const volumeName = (daemon) =>
  (daemon.volume ? el('span', {title: daemon.volume}, daemon.volume.replace(/.*\/(?=.)/, '')) : daemon.id);

function state(daemon) {
  if (daemon.silent) return 'silent';
  return daemon.version !== null && daemon.version === daemon.due ? 'current' : 'behind';
}

const measured = (key, text) => (daemon) => (daemon.measured?.[key] == null ? null : text(daemon.measured[key]));

const curve = (sizing) => sizing.curve.map((point) => `${point.multiple}×: ${figure(point.latencyUs)}`).join('  ');

function pages(shown, total) {
  const page = (text, offset, disabled) => el('button', {type: 'button', name: 'offset', value: offset, disabled}, text);
  return (total > PAGE || query.offset > 0) && note(
    `${count(query.offset + 1)} to ${count(query.offset + shown)} of ${count(total)} `,
    page('Previous', Math.max(0, query.offset - PAGE), query.offset === 0), ' ',
    page('Next', query.offset + PAGE, query.offset + PAGE >= total));
}

export function showFleet({daemons, total}) {
  const [decider, gain] = guardColumns(daemons);
  const empty = query.search
    ? note('None matches.')
    : note('None has reported. Start one with ', el('code', {}, 'tierwise serve DIR --follow URL --name NAME'), '.');
  show(byId('daemons'), total === 0 ? empty : [table(daemons, [
    [heading('Host', 'host'), (daemon) => daemon.host],
    [heading('Volume', 'volume'), volumeName],
    [heading('Follows', 'name'), (daemon) => daemon.name],
    [heading('Version', 'version'), (daemon) => daemon.version],
    [heading('State', 'state'), (daemon) => badge(state(daemon))],
    ...(decider ? [decider, [heading(gain[0], 'gain'), gain[1]]] : []),
    [heading('Latency, µs', '-latency'), measured('meanLatencyUs', figure), 'number'],
    [heading('Hits', 'hits'), measured('hitRate', (share) => `${Math.round(100 * share)}%`), 'number'],
    [heading('Written a day', '-wear'), measured('writtenBytesPerDay', bytes), 'number'],
    [heading('At risk', '-atRisk'), measured('atRiskBytes', bytes), 'number'],
    ['With no fast tier, µs', measured('sizing', (sizing) => figure(sizing.withoutFastTierUs)), 'number'],
    ['By its size, µs', measured('sizing', curve)],
    [heading('Last report', 'lastSeen'), (daemon) => time(daemon.lastSeen)],
    ['Error', (daemon) => daemon.error],
  ]), pages(daemons.length, total)]);
}
