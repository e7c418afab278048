// deno-fmt-ignore-file
import { hasCladeLabels, newBasesPerSite } from "../../../core/parsimony/internal.ts";
import { formatCount } from "../../../core/runtime/errors.ts";
import type { AppliedMove, OptimizedBatch } from "../../../optimize.ts";
import { figure, page, section } from "../../shared/report/frame.ts";
import { html } from "../../shared/report/markup.ts";
import { moveTable, scoreChart, siteTable } from "./charts.ts";
import { treeDrawing } from "./tree_drawing.ts";

export interface ReportData {
  readonly batch: OptimizedBatch;
  readonly perSite: Uint32Array;
  readonly seconds: number;
  /** Pairs of seconds and score, with the score falling. */
  readonly history: readonly [number, number][];
  readonly moves: readonly AppliedMove[];
}

export function renderReport({ batch, perSite, seconds, history, moves }: ReportData): string {
  const { best: { tree, startScore, score, cladeChanges }, scores, replicates } = batch;
  const movesCaption = "Of hill climbing, and of drift, which gains 0. Annealing is not counted.";
  const sitesCaption = "Repeats are the mutations beyond one for each new base. " +
    "Many of them suggest selection or a sequencing artefact.";
  const cladeFigure = hasCladeLabels(tree) &&
    figure("Samples that changed clade", formatCount(cladeChanges));
  const supportCaption = replicates > 0 && " Numbers on edges are bootstrap percentages.";

  return page("optimize", `score ${formatCount(score)}`, html`<dl>
${figure("Parsimony score", `${formatCount(startScore)} → ${formatCount(score)}`)}
${figure("Samples", formatCount(tree.sampleCount))}
${figure("Sites", formatCount(tree.positions.length))}${cladeFigure}
${scores.length > 1 && figure("Searches", formatCount(scores.length))}
${replicates > 0 && figure("Bootstrap replicates", formatCount(replicates))}
${figure("Time", `${seconds.toFixed(1)} s`)}
</dl>
<div class="pair">
${section("Score over time", "The lowest score so far.", scoreChart(history, seconds))}
${section("Moves", movesCaption, moveTable(moves))}
</div>
<h2>Most homoplasic sites</h2>
<p>${sitesCaption}</p>
${siteTable(tree, perSite, newBasesPerSite(tree))}
<h2>Tree</h2>
<p>A wedge is a folded clade, and reaches as far as its farthest sample.${supportCaption}</p>
<div class="scroll">${treeDrawing(tree)}</div>`);
}
