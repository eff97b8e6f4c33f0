// What a volume's guard says, as columns of a table.

function gain(guard) {
  if (guard?.gain == null) return null;
  return `${Math.abs(100 * guard.gain).toFixed(0)}% ${guard.gain < 0 ? 'above' : 'below'} ${guard.bestRule}`;
}

/** None unless one of the items has a guard. */
export const guardColumns = (items) => (items.some((item) => item.guard) ? [
  ['Decider', (item) => item.guard?.decider],
  ['Learned latency, estimated', (item) => gain(item.guard)],
] : []);
