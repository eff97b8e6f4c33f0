// The list of jobs, and the panel of the chosen one.

import {tickBox} from './compare.js';
import {drawCurves} from './curves.js';
import {expectedEnd, restarts, showDetails} from './details.js';
import {badge, byId, count, el, figure, jobLink, note, show, table, time} from './dom.js';
import {guardColumns} from './guard.js';

/** The target of a job that runs until it is stopped. */
const OPEN_ENDED = 1e12;

export const isRunning = (job) => ['starting', 'training', 'evaluating'].includes(job.state);

const unitTitle = (job) => job.unit[0].toUpperCase() + job.unit.slice(1);

/** A job with no weights and no experiences leaves these out. */
const ofNetworks = (view, ...items) => (view.networks ? items : []);

function progress(job) {
  if (job.trials.length > 0) {
    const done = job.trials.filter((trial) => trial.state !== 'queued' && !isRunning(trial)).length;
    return [el('progress', {max: job.trials.length, value: done}), `${done} of ${job.trials.length} trials`];
  }
  const text = `${count(job.training.requests)} ${job.unit}`;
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
      ['State', (job) => [badge(job.state), ' ', job.waiting && job.state !== 'queued' && badge('waiting')]],
      ['Progress', progress],
      ['Learner', (job) => job.owner],
      ['Submitted', (job) => time(job.submitted)],
      ['Compare', tickBox],
    ], (job) => job.id === (chosen?.sweep ?? chosen?.id)));
}

/** The view is what the job's task says of how to show it. A sweep has no history of its own. */
export function showJob(job, view, history, log) {
  byId('job').hidden = !job;
  if (!job) return;
  show(byId('job-head'),
    el('h2', {}, job.name, badge(job.state)),
    note(`${job.policy} · ${job.task} · job ${job.id}`, job.sweep && [' · a trial of ', jobLink(job.sweep, `sweep ${job.sweep}`)]),
    job.error && el('p', {className: 'error'}, job.error),
    job.waiting && el('p', {className: 'advice'}, `Waiting for ${job.waiting}`),
    view.advice && el('p', {className: 'advice'}, view.advice),
    job.passedOver.map((each) => note(`Passed over: ${each.node}: ${each.reason}`)),
    history && facts(job, view, history));
  byId('charts').hidden = !history || !(view.networks || view.curve);
  if (history) drawCurves(job, view, history, restarts(log));
  showDetails(view, log);
  show(byId('job-tables'), trials(job, view), view.tables.flatMap(sheet), guards(job), environments(job, view));
}

function facts(job, view, history) {
  const end = job.targetRequests < OPEN_ENDED ? expectedEnd(job, history.points) : null;
  const {training, checkpoint} = job;
  const shown = [
    [unitTitle(job), training.requests],
    ...ofNetworks(view,
      ['Updates', training.updates],
      ['Weights version', training.weightsVersion],
      ['Dropped experiences', training.droppedExperiences],
      ['Rejected experiences', training.rejectedExperiences]),
    ['Latest checkpoint at', checkpoint?.requests],
    ['Best checkpoint at', checkpoint?.bestRequests],
    ['Attempt', job.attempt],
  ].map(([name, value]) => [name, value == null ? '–' : count(value)]);
  if (end) shown.push(['Training ends about', time(end)]);
  return el('dl', {}, shown.map(([name, text]) => el('div', {}, el('dt', {}, name), el('dd', {}, text))));
}

const titled = (title, items, columns, isChosen) =>
  items.length > 0 && [el('h3', {}, title), table(items, columns, isChosen)];

function trials(job, view) {
  const keys = [...new Set(job.trials.flatMap((trial) => Object.keys(trial.settings)))];
  return titled('Trials, ranked by their simulated held-out score', job.trials, [
    ['Rank', (trial) => trial.rank],
    ['Job', (trial) => jobLink(trial.id, trial.id)],
    ['State', (trial) => badge(trial.state)],
    ...keys.map((key) => [key, (trial) => trial.settings[key]]),
    [view.scoreHeading, (trial) => figure(trial.score), 'number'],
  ]);
}

/** A table of results as the task wrote it, but with the job's own policy first. */
function sheet({title, headings, rows, notes}) {
  const isFigure = (at) => rows.every((row) => /^[-+\d,.]*[%x]?$/.test(row[at]));
  const columns = headings.map((heading, at) => [heading, (row) => row[at], isFigure(at) ? 'number' : '']);
  const isOwn = (row) => row[0].endsWith('(trained)');
  const ordered = rows.toSorted((a, b) => isOwn(b) - isOwn(a));
  return [el('h3', {}, title), table(ordered, columns, isOwn), ...notes.map((text) => note(text))];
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

function environments(job, view) {
  return isRunning(job) && titled('Environments', job.training.environments, [
    ['Node', (each) => [each.node, ' ', each.lost && badge('lost')]],
    [unitTitle(job), (each) => count(each.requests), 'number'],
    ...ofNetworks(view,
      ['Weights version', (each) => count(each.weightsVersion), 'number'],
      ['Weight lag', (each) => count(each.weightLag), 'number'],
      ['Dropped experiences', (each) => count(each.droppedExperiences), 'number']),
  ]);
}
