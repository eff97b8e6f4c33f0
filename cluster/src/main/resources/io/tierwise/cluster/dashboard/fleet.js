// Nodes, named policies and the daemons that follow them.

import {badge, byId, bytes, el, jobLink, note, show, table, time} from './dom.js';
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

/** A daemon reports its volume's folder, whose last part is the name that a node gives it too. */
const volumeName = (daemon) =>
  (daemon.volume ? el('span', {title: daemon.volume}, daemon.volume.replace(/.*\/(?=.)/, '')) : daemon.id);

export function showRollout(policies, daemons, jobs) {
  const running = new Map();
  for (const daemon of daemons.filter((each) => !each.silent)) {
    const key = `${daemon.version} ${daemon.name}`;
    running.set(key, (running.get(key) ?? 0) + 1);
  }
  const versions = policies.flatMap(({name, current, versions}) =>
    versions.toReversed().map((version) => ({...version, name, isCurrent: version.version === current})));
  const jobIds = new Set(jobs.map((job) => job.id));
  show(byId('policies'), versions.length === 0
    ? note('None yet. Name one with ', el('code', {}, 'tierwise policy promote'), '.')
    : table(versions, [
      ['Name', (each) => each.name],
      ['Version', (each) => [`${each.version} `, each.isCurrent && badge('current'), ' ', each.forced && badge('forced')]],
      ['Kind', (each) => each.policy],
      ['Job', (each) => (jobIds.has(each.job) ? jobLink(each.job, each.job) : each.job)],
      ['Daemons', (each) => running.get(`${each.version} ${each.name}`) ?? 0, 'number'],
    ]));

  const changes = policies.flatMap(({name, history}) => history.map((change) => ({...change, name})))
    .reverse().sort((a, b) => b.time.localeCompare(a.time));
  show(byId('changes'), changes.length > 0 && [el('h3', {}, 'Promotions and rollbacks'), table(changes, [
    ['Time', (change) => time(change.time)],
    ['Name', (change) => change.name],
    ['Change', (change) => change.kind],
    ['From version', (change) => change.from, 'number'],
    ['To version', (change) => change.to, 'number'],
  ])]);

  const currents = new Map(policies.map((policy) => [policy.name, policy.current]));
  const state = (daemon) => {
    if (daemon.silent) return 'silent';
    return daemon.version === currents.get(daemon.name) ? 'current' : 'behind';
  };
  // A long list is cut short, so those in trouble come first.
  const isWell = (daemon) => state(daemon) === 'current' && !daemon.error;
  show(byId('daemons'), daemons.length === 0
    ? note('None has reported. Start one with ', el('code', {}, 'tierwise serve DIR --follow URL --name NAME'), '.')
    : table(daemons.toSorted((a, b) => isWell(a) - isWell(b)), [
      ['Host', (daemon) => daemon.host],
      ['Volume', volumeName],
      ['Follows', (daemon) => daemon.name],
      ['Version', (daemon) => daemon.version],
      ['State', (daemon) => badge(state(daemon))],
      ...guardColumns(daemons),
      ['Last report', (daemon) => time(daemon.lastSeen)],
      ['Error', (daemon) => daemon.error],
    ]));
}
