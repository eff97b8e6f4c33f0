// The cluster's nodes.

import {badge, byId, bytes, note, show, table, time} from './dom.js';
import {guardColumns} from './guard.js';

export const nodeState = (member) => (member.reachable || member.status === 'gone' ? member.status : 'unreachable');

/** What a node last said is shown only while it answers. */
const vital = (text) => (member) => (member.reachable && member.vitals ? text(member.vitals) : null);

export function showNodes(members) {
  const rank = (member) => (nodeState(member) === 'up' ? 2 : 0) + (member.roles.includes('learner') ? 0 : 1);
  show(byId('nodes'), members.length === 0
    ? note('This node has not joined a cluster yet.')
    : table(members.toSorted((a, b) => rank(a) - rank(b)), [
      ['Address', (member) => member.address],
      ['Roles', (member) => member.roles.join(', ')],
      ['State', (member) => badge(nodeState(member))],
      ['Volume', (member) => member.volume?.name],
      ['CPU', vital(({cpuShare}) => `${Math.round(100 * cpuShare)}%`), 'number'],
      ['Java heap', vital((own) => `${bytes(own.heapBytes)} of ${bytes(own.heapLimitBytes)}`), 'number'],
      ['Disk free', vital((own) => `${bytes(own.diskFreeBytes)} of ${bytes(own.diskBytes)}`), 'number'],
      ...guardColumns(members),
      ['Last seen', (member) => (member.reachable ? 'now' : member.lastSeen && time(member.lastSeen))],
    ]));
}
