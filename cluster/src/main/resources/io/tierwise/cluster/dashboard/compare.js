// The learning curves of the jobs that are ticked, or of a sweep's trials, on one chart.

import {get} from './api.js';
import {Chart} from './chart.js';
import {surviving} from './curves.js';
import {byId, el} from './dom.js';

/** As many as there are colours. */
const LIMIT_RUNS = 9;

/** Leaves out the points, which only the chosen job's own charts need. */
const AFTER_ALL = Number.MAX_SAFE_INTEGER;

const chart = new Chart('Learning curves, compared', 250);
byId('compared').append(chart.node);

const ticked = new Set();

/** A cell that ticks a job. The page is patched, so the listener is on the list. */
export const tickBox = (job) =>
  el('input', {type: 'checkbox', value: job.id, checked: ticked.has(job.id), ariaLabel: `Compare ${job.name}`});

export function onTick(wake) {
  byId('jobs').addEventListener('change', ({target}) => {
    if (target.checked) ticked.add(target.value);
    else ticked.delete(target.value);
    wake();
  });
}

export async function showComparison(jobs, chosen) {
  const wanted = jobs.filter((job) => job.trials.length === 0 && job.attempt > 0
    && (ticked.has(job.id) || ticked.has(job.sweep) || (ticked.size === 0 && job.sweep === chosen?.id)));
  const runs = await Promise.all(wanted.slice(0, LIMIT_RUNS).map(async (job) =>
    ({job, ...(await get(`jobs/${encodeURIComponent(job.id)}/history?after=${AFTER_ALL}`)).probe})));
  byId('compared').hidden = runs.length === 0;
  const unit = runs.find((run) => run.unit)?.unit;
  const alike = runs.filter((run) => run.unit === unit);
  const scores = alike.map((run) => new Map(surviving(run.scores).map((score) => [score.requests, score.score])));
  const xs = [...new Set(scores.flatMap((each) => [...each.keys()]))].sort((a, b) => a - b);
  const left = wanted.length - alike.length;
  const label = (job) => (alike.filter((run) => run.job.name === job.name).length > 1 ? `${job.name} ${job.id}` : job.name);
  chart.draw({
    caption: (unit ? `In ${unit}, by ${alike[0].job.unit}. Scores compare only on the same traces and system.` : '')
      + (left > 0 ? ` ${left} left out: at most ${LIMIT_RUNS} are drawn, all in one unit.` : ''),
    empty: 'No checkpoint has been scored yet.',
    xs,
    marked: true,
    mayBeLog: true,
    lines: alike.map((run, i) => ({label: label(run.job), values: xs.map((x) => scores[i].get(x) ?? null)})),
  });
}
