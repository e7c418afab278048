// deno-fmt-ignore-file
import type { Evaluation } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { chart, type Scales, ticks } from "../shared/report/axes.ts";
import { html, type Markup } from "../shared/report/markup.ts";

/** Okabe and Ito's colours, which readers with colour blindness can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888"];

/** The reads of at least some MAPQ. */
interface Cutoff {
  readonly mapq: number;
  readonly mappedPercent: number;
  readonly wrong: number;
  /** The logarithm of the share that is wrong, with at least one read counted. */
  readonly logRate: number;
}

export function colourOf(series: number): string {
  return COLOURS[series % COLOURS.length];
}

/** The share of the reads that is mapped against their error rate, with a line for each file. */
export function comparisonChart(results: readonly Evaluation[]): Markup {
  const series = results.map(cutoffsOf);
  const all = series.flat();
  if (all.length === 0) return html`<p>No read is mapped.</p>`;
  const lowest = Math.floor(Math.min(...all.map(({ logRate }) => logRate), -1));
  const highest = Math.max(lowest + 1, Math.ceil(Math.max(...all.map(({ logRate }) => logRate))));
  const axes = {
    xTicks: Array.from({ length: highest - lowest + 1 }, (_, i) => lowest + i),
    xLabel: (power: number) => power > -3 ? `${10 ** (power + 2)}%` : `${(10 ** (power + 2)).toFixed(-power - 2)}%`,
    xTitle: "wrong, of the reads that are kept (log scale)",
    yTicks: ticks(Math.min(...all.map(({ mappedPercent }) => mappedPercent), 99.9), 100, 0.001),
    yLabel: (percent: number) => `${percent}%`,
  };
  return chart("Mapped against wrong", axes, (scales) => series.map((cutoffs, i) => curve(cutoffs, colourOf(i), scales)));
}

function cutoffsOf({ reads, byMapq }: Evaluation): Cutoff[] {
  let kept = 0;
  let wrong = 0;
    const cutoffs = byMapq.map((row) => {
    kept += row.reads;
    wrong += row.reads - row.correct;
    return { mapq: row.mapq, mappedPercent: 100 * kept / reads, wrong, logRate: Math.log10(Math.max(1, wrong) / kept) };
  });
  // Of the cutoffs with no wrong read, the stricter ones would only seem worse for keeping fewer.
  return cutoffs.slice(Math.max(0, cutoffs.findLastIndex((cutoff) => cutoff.wrong === 0)));
}

function curve(cutoffs: readonly Cutoff[], colour: string, { x, y }: Scales): Markup {
  const steps = cutoffs.map(({ logRate, mappedPercent }, i) => html`${i === 0 ? "M" : "L"}${x(logRate)} ${y(mappedPercent)}`);
  const point = ({ mapq, logRate, mappedPercent, wrong }: Cutoff): Markup =>
    html`<circle cx="${x(logRate)}" cy="${y(mappedPercent)}" r="2.5" fill="${wrong > 0 ? colour : "Canvas"}">
<title>MAPQ ${mapq} or more: ${formatCount(wrong)} wrong</title></circle>`;
  return html`<g stroke="${colour}"><path stroke-width="1.5" d="${steps}"/>${cutoffs.map(point)}</g>`;
}
