// The chosen job's history, fetched a piece at a time, and its four charts.

import {get} from './api.js';
import {Chart} from './chart.js';
import {byId} from './dom.js';

/** The node thins a long history, so past this many points it is fetched anew. */
const LIMIT_POINTS = 4096;

const curve = new Chart('Learning curve', 250, 'wide');
const loss = new Chart('Loss', 150);
const reward = new Chart('Reward', 150);
const lag = new Chart('Weight lag', 150);
byId('charts').append(curve.node, loss.node, reward.node, lag.node);

let known = {id: null, points: []};

export async function fetchHistory(id) {
  const kept = known.id === id && known.points.length < LIMIT_POINTS ? known.points : [];
  const {points, probe} = await get(`jobs/${encodeURIComponent(id)}/history?after=${kept.at(-1)?.number ?? 0}`);
  known = {id, points: kept.concat(points), probe};
  return known;
}

/** A job that resumes goes back to a checkpoint, and what it did after that no longer counts. */
export function surviving(samples) {
  const kept = [];
  for (const sample of samples) {
    while (kept.length > 0 && kept.at(-1).requests >= sample.requests) kept.pop();
    kept.push(sample);
  }
  return kept;
}

export function drawCurves(job, view, history, restarts) {
  const {unit} = job;
  const points = surviving(history.points);
  const xs = points.map((point) => point.requests);
  const agents = [...new Set(points.flatMap((point) => point.agents.map((agent) => agent.name)))];
  const ofAgents = (key) => agents.map((label) => ({
    label,
    values: points.map((point) => point.agents.find((agent) => agent.name === label)?.[key] ?? null),
  }));
  const empty = 'Nothing to show yet.';
  for (const chart of [loss, reward, lag]) chart.node.hidden = !view.networks;
  loss.draw({caption: `by ${unit}`, empty, xs, restarts, lines: ofAgents('loss')});
  reward.draw({caption: `by ${unit}`, empty, xs, restarts, lines: ofAgents('reward')});
  lag.draw({
    caption: `by ${unit}`, empty, xs, restarts, whole: true,
    lines: [{label: 'versions behind', values: points.map((point) => point.weightLag)}],
  });

  const scores = new Map(surviving(history.probe.scores).map((score) => [score.requests, score]));
  const steps = [...new Set([0, ...scores.keys(), Math.max(1, job.training.requests)])].sort((a, b) => a - b);
  const baselines = Object.entries(history.probe.baselines).sort(([, a], [, b]) => a - b);
  const estimates = steps.map((step) => scores.get(step)?.bestRule ?? null);
  curve.draw({
    caption: view.curve,
    empty: 'No checkpoint has been scored yet.',
    xs: steps,
    restarts,
    marked: true,
    mayBeLog: true,
    lines: [
      {label: job.policy, values: steps.map((step) => scores.get(step)?.score ?? null)},
      ...(estimates.some((us) => us !== null) ? [{label: 'best rule, estimated', values: estimates}] : []),
      ...baselines.map(([label, score]) => ({label, level: true, values: steps.map(() => score)})),
    ],
  });
}
