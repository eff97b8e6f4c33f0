// The chosen job's log and settings, and what follows from its log and history.

import {get} from './api.js';
import {byId, note, show, table, time} from './dom.js';

/** As many as the node keeps. */
const LIMIT_LINES = 1000;

/** The pace is that of the latest points, which are a second or more apart. */
const PACE_POINTS = 30;

const RESUMED = /^Going on from the checkpoint at ([\d,]+)/;

let known = {id: null, lines: []};

export async function fetchLog(id) {
  const kept = known.id === id ? known.lines : [];
  const {lines} = await get(`jobs/${encodeURIComponent(id)}/logs?after=${kept.at(-1)?.number ?? 0}`);
  known = {id, lines: kept.concat(lines).slice(-LIMIT_LINES)};
  return known.lines;
}

/** The checkpoints that the job went on from. */
export const restarts = (log) =>
  log.flatMap((line) => RESUMED.exec(line.message)?.slice(1) ?? []).map((text) => Number(text.replaceAll(',', '')));

/** When training would end at its recent pace, by the store's clock. Null while that is not known. */
export function expectedEnd(job, points) {
  let from = points.length - 1;
  while (from > Math.max(0, points.length - PACE_POINTS) && points[from - 1].requests < points[from].requests) from--;
  if (job.state !== 'training' || job.waiting || from >= points.length - 1) return null;
  const [first, last] = [points[from], points.at(-1)];
  const millisEach = (last.timeMillis - first.timeMillis) / (last.requests - first.requests);
  return last.timeMillis + (job.targetRequests - last.requests) * millisEach;
}

/** Nested keys with points between, as a job file may spell them. */
function flatten(value, key) {
  if (value === null || typeof value !== 'object') return [[key, String(value)]];
  return Object.entries(value).flatMap(([part, inner]) => flatten(inner, key ? `${key}.${part}` : part));
}

export function showDetails(view, log) {
  show(byId('job-log'), log.length === 0
    ? note('Nothing has happened yet.')
    : table(log.toReversed(), [['Time', (line) => time(line.time)], ['Event', (line) => line.message]]));
  show(byId('job-settings'), table(flatten(view.job, ''), [['Key', ([key]) => key], ['Value', ([, value]) => value]]));
}
