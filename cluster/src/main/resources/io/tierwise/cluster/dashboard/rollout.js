// Named policies, their canaries and their history.

import {badge, byId, el, jobLink, note, show, table, time} from './dom.js';

const CANARY_BADGES = {running: 'canary', 'rolled back': 'rolled back'};

const badges = (version) =>
  [version.isCurrent && 'current', version.forced && 'forced', CANARY_BADGES[version.canary?.state]]
    .filter(Boolean).flatMap((word) => [' ', badge(word)]);

export function showRollout(policies, running, jobs) {
  const counts = new Map(running.map(({name, version, daemons}) => [`${version} ${name}`, daemons]));
  const versions = policies.flatMap(({name, current, versions}) =>
    versions.toReversed().map((version) => ({...version, name, isCurrent: version.version === current})));
  const jobIds = new Set(jobs.map((job) => job.id));
  const trials = versions.filter((each) => each.canary?.state === 'running').map(({name, version, canary}) =>
    note(`${name} version ${version} is on trial. So far: ${canary.verdict.finding}; ${canary.verdict.reason}.`));
  show(byId('policies'), trials, versions.length === 0
    ? note('None yet. Name one with ', el('code', {}, 'tierwise policy promote'), '.')
    : table(versions, [
      ['Name', (each) => each.name],
      ['Version', (each) => [`${each.version}`, ...badges(each)]],
      ['Kind', (each) => each.policy],
      ['Job', (each) => (jobIds.has(each.job) ? jobLink(each.job, each.job) : each.job)],
      ['Daemons', (each) => counts.get(`${each.version} ${each.name}`) ?? 0, 'number'],
    ]));

  const changes = policies.flatMap(({name, history}) => history.map((change) => ({...change, name})))
    .reverse().sort((a, b) => b.time.localeCompare(a.time));
  show(byId('changes'), changes.length > 0 && [el('h3', {}, 'Promotions and rollbacks'), table(changes, [
    ['Time', (change) => time(change.time)],
    ['Name', (change) => change.name],
    ['Change', (change) => change.kind],
    ['From version', (change) => change.from, 'number'],
    ['To version', (change) => change.to, 'number'],
    ['Why', (change) => change.reason, 'prose'],
  ])]);
}
