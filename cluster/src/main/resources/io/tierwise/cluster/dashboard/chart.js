// A line chart over a job's requests, with a legend that gives the latest or the pointed-at values.

import {el, figure, note, plural, show} from './dom.js';

const COLOURS = ['#2563c9', '#e08a12', '#0f9d76', '#c2569b', '#56b4e9', '#d55e00', '#6b4fbb', '#8a7a1e', '#39424e'];
const COMPACT = new Intl.NumberFormat('en', {notation: 'compact', maximumSignificantDigits: 4});

/** Past this ratio a linear axis would squash all but the slowest line flat. */
const LOG_RATIO = 8;

const axis = (more) => ({
  stroke: '#5b6675',
  font: '11px system-ui, sans-serif',
  grid: {stroke: '#edf0f4', width: 1},
  ticks: {show: false},
  values: (plot, ticks) => ticks.map((tick) => (tick == null ? '' : COMPACT.format(tick))),
  ...more,
});

export class Chart {
  #caption = el('span', {className: 'note'});
  #area = el('div', {className: 'plot'});
  #legend = el('div', {className: 'legend'});
  #height;
  #plot;
  #shape;
  #drawn;
  #restarts = [];

  constructor(title, height, className = '') {
    this.#height = height;
    this.node = el('figure', {className},
      el('figcaption', {}, el('b', {}, title), this.#caption), this.#area, this.#legend);
    new ResizeObserver(() => requestAnimationFrame(() => this.#plot?.setSize(this.#size()))).observe(this.#area);
  }

  /** A line has a `label` and one of `values` for each x. A `level` one is a baseline. `restarts` are xs. */
  draw({caption, empty, xs, lines, restarts = [], marked = false, mayBeLog = false, whole = false}) {
    const values = lines.flatMap((line) => line.values).filter(Number.isFinite);
    const least = Math.min(...values);
    const log = mayBeLog && least > 0 && Math.max(...values) > LOG_RATIO * least;
    this.#caption.textContent = caption + (log ? ' Log scale.' : '');
    this.#restarts = restarts;
    const data = [xs, ...lines.map((line) => line.values)];
    const shape = JSON.stringify([values.length > 0 || empty, log, restarts, lines.map((line) => line.label)]);
    if (shape !== this.#shape) {
      this.#shape = shape;
      this.#plot?.destroy();
      this.#plot = undefined;
      this.#legend.replaceChildren();
      this.#area.replaceChildren(values.length > 0 ? '' : note(empty));
      if (values.length > 0) this.#plot = new uPlot(this.#options(lines, marked, log, whole), data, this.#area);
    } else if (JSON.stringify(data) !== this.#drawn) {
      this.#plot?.setData(data);
    }
    this.#drawn = JSON.stringify(data);
  }

  #size() {
    return {width: this.#area.clientWidth, height: this.#height};
  }

  #options(lines, marked, log, whole) {
    const colour = (i) => COLOURS[i % COLOURS.length];
    const describe = (plot) => show(this.#legend, lines.map((line, i) => {
      const values = plot.data[i + 1];
      const value = plot.cursor.idx == null ? values.findLast(Number.isFinite) : values[plot.cursor.idx];
      const swatch = el('i', {className: line.level ? 'dashed' : ''});
      swatch.style.color = colour(i);
      return el('span', {}, swatch, `${line.label} `, el('b', {}, figure(value)));
    }), marked && this.#restarts.length > 0 && el('small', {}, `┊ went on from a checkpoint, ${plural(this.#restarts.length, 'time')}`));
    let y = {};
    if (log) y = {distr: 3, range: (plot, min, max) => [min / 1.15, max * 1.15]};
    else if (whole) y = {range: (plot, min, max) => [0, Math.max(2, max * 1.1)]};
    return {
      ...this.#size(),
      padding: [10, 16, 0, 0],
      legend: {show: false},
      cursor: {y: false, drag: {x: false, y: false}},
      scales: {x: {time: false, range: (plot, min, max) => [0, Math.max(1, max)]}, y},
      axes: [axis({size: 26}), axis({size: 48, ...(log && {splits: logTicks, filter: (plot, ticks) => ticks})})],
      series: [{}, ...lines.map((line, i) => ({
        stroke: colour(i),
        width: marked && !line.level ? 2.5 : 1.4,
        dash: line.level ? [6, 5] : [],
        spanGaps: true,
        points: {show: (plot) => !line.level && plot.data[0].length < (marked ? 80 : 2), size: 6, fill: colour(i)},
      }))],
      hooks: {setCursor: [describe], setData: [describe], draw: [(plot) => drawMarks(plot, this.#restarts)]},
    };
  }
}

function drawMarks(plot, xs) {
  const {ctx, bbox} = plot;
  ctx.save();
  Object.assign(ctx, {strokeStyle: '#8f2418', lineWidth: devicePixelRatio});
  ctx.setLineDash([2 * devicePixelRatio, 3 * devicePixelRatio]);
  ctx.beginPath();
  for (const x of xs) {
    ctx.moveTo(plot.valToPos(x, 'x', true), bbox.top);
    ctx.lineTo(plot.valToPos(x, 'x', true), bbox.top + bbox.height);
  }
  ctx.stroke();
  ctx.restore();
}

function logTicks(plot, axisIndex, min, max) {
  const ticks = [];
  for (let decade = 10 ** Math.floor(Math.log10(min)); decade <= max; decade *= 10) {
    ticks.push(...(max / min > 300 ? [1] : [1, 2, 5]).map((step) => step * decade));
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}
