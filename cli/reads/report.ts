// deno-fmt-ignore-file
import type { Evaluation, Outcomes } from "../../core/reads/mod.ts";
import { BOTTOM, HEIGHT, LEFT, RIGHT, ticks, TOP, WIDTH } from "../optimize/report/charts.ts";
import { figure, page } from "../shared/report/frame.ts";
import { html, type Markup } from "../shared/report/markup.ts";
import { formatCount } from "../shared/reporter.ts";

/** The least MAPQ of each band. */
const BANDS = [60, 50, 40, 30, 20, 10, 1, 0];

/** Rounded down, so that 100% means every read. */
export function percentCorrect({ correct, reads }: Outcomes): string {
  return reads > 0 ? `${(Math.floor(1e4 * correct / reads) / 100).toFixed(2)}%` : "-";
}

export function mapqBands({ byMapq }: Evaluation): (Outcomes & { label: string })[] {
  return Array.from(Map.groupBy(byMapq, ({ mapq }) => BANDS.findIndex((least) => mapq >= least)), ([band, rows]) => ({
    label: band === 0 ? "60+" : BANDS[band] === 0 ? "0" : `${BANDS[band]}-${BANDS[band - 1] - 1}`,
    reads: rows.reduce((sum, { reads }) => sum + reads, 0),
    correct: rows.reduce((sum, { correct }) => sum + correct, 0),
    unmapped: 0,
  }));
}

export function renderEvaluation(result: Evaluation, file: string, tolerance: number): string {
  const { reads, correct, unmapped, byMapq, byVariant } = result;
  let kept = 0, wrong = 0;
  const cutoffs = byMapq.map((row): [number, number, number] => [row.mapq, kept += row.reads, wrong += row.reads - row.correct]);
  return page("reads evaluate", `${percentCorrect(result)} correct`, html`<p>${file}. A read is correct if it has the true contig and strand, and an end within ${tolerance} bases of the true one.</p>
<dl>
${figure("Correct", percentCorrect(result))}
${figure("Reads", formatCount(reads))}
${figure("Wrong", formatCount(reads - correct - unmapped))}
${figure("Unmapped", formatCount(unmapped))}
</dl>
<div class="pair">
<section><h2>Reads kept</h2><p>The share of all reads with at least this MAPQ.</p>${cutoffChart("Reads kept", cutoffs.map(([mapq, kept]) => [mapq, 100 * kept / reads]))}</section>
<section><h2>Wrong among them</h2><p>The share of those reads that is misplaced.</p>${cutoffChart("Wrong among them", cutoffs.map(([mapq, kept, wrong]) => [mapq, 100 * wrong / kept]))}</section>
<section><h2>By MAPQ</h2><p>Of mapped reads.</p>${outcomeTable("MAPQ", mapqBands(result).map((band) => [band.label, band]))}</section>
<section><h2>By variant size</h2><p>Each read counts under its largest variant.</p>${outcomeTable("variant", byVariant.map((group) => [group.variant, group]))}</section>
</div>`);
}

/** Percentages by MAPQ cutoff, from the highest cutoff down. */
function cutoffChart(label: string, points: readonly [mapq: number, percent: number][]): Markup {
  if (points.length === 0) return html`<p>No read is mapped.</p>`;
  const values = points.map(([, percent]) => percent), mapqs = ticks(0, points[0][0], 1);
  const high = Math.max(...values), percents = ticks(Math.max(0, Math.min(...values, high - 0.1)), high, 0.001);
  const x = (mapq: number): number => LEFT + mapq / mapqs.at(-1)! * (WIDTH - LEFT - RIGHT);
  const y = (percent: number): number => TOP + (percents.at(-1)! - percent) / (percents.at(-1)! - percents[0]) * (HEIGHT - TOP - BOTTOM);
  return html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${label}">
${percents.map((percent) => html`<path class="grid" d="M${LEFT} ${y(percent)}H${WIDTH - RIGHT}"/>
<text x="${LEFT - 8}" y="${y(percent) + 4}" text-anchor="end">${String(percent)}%</text>`)}
${mapqs.map((mapq) => html`<text x="${x(mapq)}" y="${HEIGHT - BOTTOM + 18}" text-anchor="middle">${mapq}</text>`)}
<text x="${(LEFT + WIDTH - RIGHT) / 2}" y="${HEIGHT - 4}" text-anchor="middle">least MAPQ</text>
<path class="line" d="M${x(points[0][0])} ${y(points[0][1])}${points.map(([mapq, percent]) => html`H${x(mapq)}V${y(percent)}`)}H${LEFT}"/>
</svg>`;
}

function outcomeTable(heading: string, rows: readonly [string, Outcomes][]): Markup {
  return html`<table>
<tr><th>${heading}</th><th>reads</th><th>correct</th><th style="width:40%"></th></tr>
${rows.map(([label, outcomes]) => html`<tr><th>${label}</th><td>${formatCount(outcomes.reads)}</td><td>${percentCorrect(outcomes)}</td>
<td><div class="bar" style="width:${100 * outcomes.correct / outcomes.reads}%"></div></td></tr>`)}
</table>`;
}
