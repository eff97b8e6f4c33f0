// Polls the API, one round at a time, and asks for a token when the node wants one.

import {forgetToken, get, hasToken, keepToken} from './api.js';
import {onTick, showComparison} from './compare.js';
import {fetchHistory} from './curves.js';
import {fetchLog} from './details.js';
import {byId, plural} from './dom.js';
import {fetchFleet, onFleetQuery, showFleet} from './fleet.js';
import {isRunning, showJob, showJobs} from './job.js';
import {nodeState, showNodes} from './nodes.js';
import {showRollout} from './rollout.js';

const POLL_MILLIS = 2000;

/** A fleet's list of daemons is long, and changes slowly. */
const ROLLOUT_POLL_MILLIS = 6000;

const main = document.querySelector('main');
let rolloutDueMillis = 0;
let wake = () => {};

/** The job in the address, or else the latest that runs, or else the latest. */
function choose(jobs) {
  const listed = jobs.filter((job) => !job.sweep);
  return jobs.find((job) => `#${job.id}` === location.hash) ?? listed.findLast(isRunning) ?? listed.at(-1);
}

async function refresh() {
  // Nodes first: they are known even while the job store is down.
  const {members, gone, storeError} = await get('cluster');
  byId('login').hidden = true;
  byId('forget').hidden = !hasToken();
  main.hidden = false;
  showNodes([...members, ...gone]);
  byId('store').hidden = !storeError;
  byId('store').textContent = storeError ? `Jobs wait, since ${storeError}` : '';

  const {jobs} = await get('jobs');
  const up = members.filter((member) => nodeState(member) === 'up').length;
  const work = jobs.filter((job) => job.trials.length === 0);
  byId('summary').textContent = [
    `${up} of ${plural(members.length + gone.length, 'node')} up`,
    `${plural(work.filter(isRunning).length, 'job')} running`,
    `${work.filter((job) => job.state === 'queued').length} queued`,
  ].join(' · ');
  const job = choose(jobs);
  showJobs(jobs, job);
  const view = job && await get(`jobs/${encodeURIComponent(job.id)}/view`);
  const history = job?.trials.length === 0 ? await fetchHistory(job.id) : null;
  showJob(job, view, history, job && await fetchLog(job.id));
  await showComparison(jobs, job);

  if (performance.now() >= rolloutDueMillis) {
    rolloutDueMillis = performance.now() + ROLLOUT_POLL_MILLIS;
    const [{policies}, fleet] = await Promise.all([get('policies'), fetchFleet()]);
    showRollout(policies, fleet.running, jobs);
    showFleet(fleet);
  }
}

function report(problem) {
  byId('problem').hidden = !problem;
  byId('problem').textContent = problem ? `Not up to date: ${problem.message}. Trying again.` : '';
  main.classList.toggle('stale', Boolean(problem));
}

function askForToken() {
  byId('login-problem').textContent = hasToken() ? 'That is not one of this cluster’s tokens.' : '';
  forgetToken();
  main.hidden = byId('forget').hidden = true;
  byId('summary').textContent = '';
  byId('login').hidden = false;
  byId('token').focus();
}

byId('login').addEventListener('submit', (event) => {
  event.preventDefault();
  keepToken(byId('token').value);
  byId('token').value = '';
  wake();
});
byId('forget').addEventListener('click', () => {
  forgetToken();
  location.reload();
});
onTick(() => wake());
onFleetQuery(() => {
  rolloutDueMillis = 0;
  wake();
});
addEventListener('hashchange', () => wake());
document.addEventListener('visibilitychange', () => wake());

for (;;) {
  const woken = new Promise((resolve) => (wake = resolve));
  let polls = !document.hidden;
  try {
    await refresh();
    report(null);
  } catch (problem) {
    report(problem.status === 401 ? null : problem);
    if (problem.status === 401) {
      askForToken();
      polls = false;
    }
  }
  const timer = polls ? setTimeout(wake, POLL_MILLIS) : undefined;
  await woken;
  clearTimeout(timer);
}
