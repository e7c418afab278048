// deno-fmt-ignore-file
import type { Evaluation, Outcomes } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { lineChart, ticks } from "../shared/report/axes.ts";
import { barCell, figure, page, section } from "../shared/report/frame.ts";
import { html, type Markup } from "../shared/report/markup.ts";

/** The minimum MAPQ of each band. */
const BANDS = [60, 50, 40, 30, 20, 10, 1, 0];

/** Rounded down, so that 100% means every read. */
export function percentCorrect({ correct, reads }: Outcomes): string {
  return reads > 0 ? `${(Math.floor(1e4 * correct / reads) / 100).toFixed(2)}%` : "-";
}

export function mapqBands({ byMapq }: Evaluation): (Outcomes & { label: string })[] {
  const byBand = Map.groupBy(byMapq, ({ mapq }) => BANDS.findIndex((min) => mapq >= min));
  return Array.from(byBand, ([band, rows]) => ({
    label: bandName(band),
    reads: rows.reduce((sum, { reads }) => sum + reads, 0),
    correct: rows.reduce((sum, { correct }) => sum + correct, 0),
    unmapped: 0,
  }));
}

function bandName(band: number): string {
  if (band === 0) return `${BANDS[0]}+`;
  return BANDS[band] === 0 ? "0" : `${BANDS[band]}-${BANDS[band - 1] - 1}`;
}

/** A MAPQ cutoff, and a percentage of the reads at or above it. */
type CutoffPoint = [mapq: number, percent: number];

export function renderEvaluation(result: Evaluation, file: string, tolerance: number): string {
  const { reads, correct, unmapped, byMapq, byVariant } = result;
  const keptShares: CutoffPoint[] = [];
  const wrongShares: CutoffPoint[] = [];
  let kept = 0;
  let wrong = 0;
  for (const row of byMapq) {
    kept += row.reads;
    wrong += row.reads - row.correct;
    keptShares.push([row.mapq, 100 * kept / reads]);
    wrongShares.push([row.mapq, 100 * wrong / kept]);
  }

  const keptChart = cutoffChart("Reads kept", keptShares);
  const wrongChart = cutoffChart("Wrong among them", wrongShares);
  const mapqTable = outcomeTable("MAPQ", mapqBands(result).map((band) => [band.label, band]));
  const variantTable = outcomeTable("variant", byVariant.map((group) => [group.variant, group]));
  const rule = "A read is correct if it has the true contig and strand, " +
    `and an end within ${tolerance} bases of the true one.`;

  return page("reads evaluate", `${percentCorrect(result)} correct`, html`<p>${file}. ${rule}</p>
<dl>
${figure("Correct", percentCorrect(result))}
${figure("Reads", formatCount(reads))}
${figure("Wrong", formatCount(reads - correct - unmapped))}
${figure("Unmapped", formatCount(unmapped))}
</dl>
<div class="pair">
${section("Reads kept", "The share of all reads with at least this MAPQ.", keptChart)}
${section("Wrong among them", "The share of those reads that is misplaced.", wrongChart)}
${section("By MAPQ", "Of mapped reads.", mapqTable)}
${section("By variant size", "Each read counts under its largest variant.", variantTable)}
</div>`);
}

/** Percentages by MAPQ cutoff, from the highest cutoff down. */
function cutoffChart(title: string, points: readonly CutoffPoint[]): Markup {
  if (points.length === 0) return html`<p>No read is mapped.</p>`;
  const [firstMapq, firstPercent] = points[0];
  const percents = points.map(([, percent]) => percent);
  const high = Math.max(...percents);
  const low = Math.max(0, Math.min(...percents, high - 0.1));
  const axes = {
    xTicks: ticks(0, firstMapq, 1),
    xTitle: "least MAPQ",
    yTicks: ticks(low, high, 0.001),
    yLabel: (percent: number) => `${percent}%`,
  };
  return lineChart(title, axes, ({ x, y }) => {
    const steps = points.map(([mapq, percent]) => html`H${x(mapq)}V${y(percent)}`);
    return html`M${x(firstMapq)} ${y(firstPercent)}${steps}H${x(0)}`;
  });
}

function outcomeTable(heading: string, rows: readonly [string, Outcomes][]): Markup {
  const outcomeRow = ([label, outcomes]: [string, Outcomes]): Markup => {
    const reads = formatCount(outcomes.reads);
    return html`<tr><th>${label}</th><td>${reads}</td><td>${percentCorrect(outcomes)}</td>
${barCell(100 * outcomes.correct / outcomes.reads)}</tr>`;
  };
  return html`<table>
<tr><th>${heading}</th><th>reads</th><th>correct</th><th style="width:40%"></th></tr>
${rows.map(outcomeRow)}
</table>`;
}
