// The list of jobs, and the panel of the chosen one.

import {drawCurves} from './curves.js';
import {badge, byId, count, el, figure, jobLink, note, show, table, time} from './dom.js';
import {guardColumns} from './guard.js';

/** The target of a job that runs until it is stopped. */
const OPEN_ENDED = 1e12;

export const isRunning = (job) => ['starting', 'training', 'evaluating'].includes(job.state);

const unitTitle = (job) => ({schedule: 'Decisions', bandwidth: 'Trials'})[job.task] ?? 'Requests';
const unitOf = (job) => unitTitle(job).toLowerCase();

/** A bandwidth job has no weights and no experiences, so it leaves these out. */
const ofNetworks = (job, ...items) => (job.task === 'bandwidth' ? [] : items);

function progress(job) {
  if (job.trials.length > 0) {
    const done = job.trials.filter((trial) => trial.state !== 'queued' && !isRunning(trial)).length;
    return [el('progress', {max: job.trials.length, value: done}), `${done} of ${job.trials.length} trials`];
  }
  const text = `${count(job.training.requests)} ${unitOf(job)}`;
  return job.targetRequests > 0 && job.targetRequests < OPEN_ENDED
    ? [el('progress', {max: job.targetRequests, value: job.training.requests}), text]
    : text;
}

export function showJobs(jobs, chosen) {
  const listed = jobs.filter((job) => !job.sweep).reverse();
  show(byId('jobs'), listed.length === 0
    ? note('None yet. Start one with ', el('code', {}, 'tierwise job submit JOB.yaml'), '.')
    : table(listed, [
      ['Name', (job) => jobLink(job.id, job.name)],
      ['Id', (job) => job.id],
      ['Policy', (job) => job.policy],
      ['State', (job) => badge(job.state)],
      ['Progress', progress],
      ['Learner', (job) => job.owner],
      ['Submitted', (job) => time(job.submitted)],
    ], (job) => job.id === (chosen?.sweep ?? chosen?.id)));
}

/** A sweep has no history of its own. */
export function showJob(job, history) {
  byId('job').hidden = !job;
  if (!job) return;
  show(byId('job-head'),
    el('h2', {}, job.name, badge(job.state)),
    note(`${job.policy} · ${job.task} · job ${job.id}`, job.sweep && [' · a trial of ', jobLink(job.sweep, `sweep ${job.sweep}`)]),
    job.error && el('p', {className: 'error'}, job.error),
    job.waiting && note(`Waiting: ${job.waiting}`),
    history && facts(job));
  byId('charts').hidden = !history;
  if (history) drawCurves(job, unitOf(job), history);
  show(byId('job-tables'), trials(job), results(job), guards(job), schedules(job), controllers(job), environments(job));
}

function facts(job) {
  const {training, checkpoint} = job;
  const shown = [
    [unitTitle(job), training.requests],
    ...ofNetworks(job,
      ['Updates', training.updates],
      ['Weights version', training.weightsVersion],
      ['Dropped experiences', training.droppedExperiences],
      ['Rejected experiences', training.rejectedExperiences]),
    ['Latest checkpoint at', checkpoint?.requests],
    ['Best checkpoint at', checkpoint?.bestRequests],
    ['Attempt', job.attempt],
  ];
  return el('dl', {}, shown.map(([name, value]) =>
    el('div', {}, el('dt', {}, name), el('dd', {}, value == null ? '–' : count(value)))));
}

const titled = (title, items, columns, isChosen) =>
  items.length > 0 && [el('h3', {}, title), table(items, columns, isChosen)];

function trials(job) {
  const keys = [...new Set(job.trials.flatMap((trial) => Object.keys(trial.settings)))];
  return titled('Trials, ranked by simulated latency on held-out requests', job.trials, [
    ['Rank', (trial) => trial.rank],
    ['Job', (trial) => jobLink(trial.id, trial.id)],
    ['State', (trial) => badge(trial.state)],
    ...keys.map((key) => [key, (trial) => trial.settings[key]]),
    [job.task === 'schedule' ? 'Total, s' : 'Mean, µs', (trial) => figure(trial.score), 'number'],
  ]);
}

const evaluation = (job) => `Simulated evaluation${job.trials.length > 0 ? ' of the best trial' : ''}`;

function results(job) {
  const real = job.results.some((result) => result.devices === 'real');
  const ranked = job.results.toSorted((a, b) => a.trace.localeCompare(b.trace) || a.meanLatencyUs - b.meanLatencyUs);
  return titled(real ? 'Measured on real devices while learning' : `${evaluation(job)} on held-out requests`, ranked, [
    [real ? 'Volume' : 'Trace', (result) => result.trace],
    ['Policy', (result) => result.policy],
    ['Mean, µs', (result) => figure(result.meanLatencyUs), 'number'],
    ['p99, µs', (result) => figure(result.p99LatencyUs), 'number'],
    ['Fast hits', (result) => `${(100 * result.fastHitRatio).toFixed(1)}%`, 'number'],
    ['Write amplification', (result) => result.writeAmplification?.toFixed(2), 'number'],
    ['Evictions', (result) => count(result.evictions), 'number'],
  ], (result) => !real && result.policy.endsWith('(trained)'));
}

function guards(job) {
  const guarded = job.training.environments.filter((each) => each.guard);
  return titled('Lately, beside the best rule', guarded, [
    ['Node', (each) => each.node],
    ['Measured, µs', (each) => figure(each.guard.meanLatencyUs), 'number'],
    ['Best rule, estimated, µs', (each) => figure(each.guard.bestRuleLatencyUs), 'number'],
    ...guardColumns(guarded),
  ]);
}

function schedules(job) {
  const ranked = job.schedules.toSorted((a, b) => a.totalLatencySeconds - b.totalLatencySeconds);
  return titled(`${evaluation(job)} on the test periods`, ranked, [
    ['Policy', (schedule) => schedule.policy],
    ['Total latency, s', (schedule) => figure(schedule.totalLatencySeconds), 'number'],
    ['Migration, s', (schedule) => figure(schedule.migrationSeconds), 'number'],
    ['Load imbalance', (schedule) => figure(schedule.loadImbalance), 'number'],
  ], (schedule) => schedule.policy.endsWith('(trained)'));
}

function controllers(job) {
  return titled(`${evaluation(job)} on a synthetic workload that tuning did not see`, job.controllers, [
    ['Policy', (result) => result.policy],
    ['Throughput, MB/s', (result) => figure(result.meanThroughputMBps), 'number'],
    ['p99, ms', (result) => figure(result.p99LatencyMs), 'number'],
    ['Jitter', (result) => result.throughputJitter.toFixed(4), 'number'],
  ], (result) => result.policy.endsWith('(trained)'));
}

function environments(job) {
  return isRunning(job) && titled('Environments', job.training.environments, [
    ['Node', (each) => [each.node, ' ', each.lost && badge('lost')]],
    [unitTitle(job), (each) => count(each.requests), 'number'],
    ...ofNetworks(job,
      ['Weights version', (each) => count(each.weightsVersion), 'number'],
      ['Weight lag', (each) => count(each.weightLag), 'number'],
      ['Dropped experiences', (each) => count(each.droppedExperiences), 'number']),
  ]);
}
