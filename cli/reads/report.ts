// deno-fmt-ignore-file
import type { Evaluation, Outcomes } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { barCell, page, section } from "../shared/report/frame.ts";
import { html, type Markup } from "../shared/report/markup.ts";
import { colourOf, comparisonChart } from "./comparison_chart.ts";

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

export interface ScoredFile extends Evaluation {
  readonly file: string;
}

export function renderEvaluations(results: readonly ScoredFile[], tolerance: number | undefined): string {
  const distance = tolerance === undefined
    ? "at the true place, or for a long read within a tenth of its length"
    : `within ${tolerance} bases of the true one`;
  const rule = `A read is correct if it has the true contig and strand, and an end ${distance}.`;
  const caption = "Each point keeps the reads of at least some MAPQ, from the highest down. Up and to the left " +
    "is better. The last point with no wrong read is hollow, and drawn as if it had one.";
  const headline = `${results.map(percentCorrect).join(", ")} correct`;
  return page("reads evaluate", headline, html`<p>${rule}</p>
<div class="pair">
${section("Mapped against wrong", caption, comparisonChart(results))}
${section("Files", "Reads that a file lacks count as unmapped.", fileTable(results))}
</div>
${results.map(details)}`);
}

function fileTable(results: readonly ScoredFile[]): Markup {
  const fileRow = (result: ScoredFile, i: number): Markup => {
    const { file, reads, correct, unmapped } = result;
    const counts = [reads, reads - correct - unmapped, unmapped].map((count) => html`<td>${formatCount(count)}</td>`);
    return html`<tr><th class="file"><span style="color:${colourOf(i)}">●</span> ${file}</th>${counts}
<td>${percentCorrect(result)}</td></tr>`;
  };
  return html`<table>
<tr><th></th><th>reads</th><th>wrong</th><th>unmapped</th><th>correct</th></tr>
${results.map(fileRow)}
</table>`;
}

function details(result: ScoredFile): Markup {
  const mapqTable = outcomeTable("MAPQ", mapqBands(result).map((band) => [band.label, band]));
  const variantTable = outcomeTable("variant", result.byVariant.map((group) => [group.variant, group]));
  return html`<div class="pair">
${section(result.file, "The mapped reads, by MAPQ.", mapqTable)}
${section("By variant size", "Each read counts under its largest variant.", variantTable)}
</div>`;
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
