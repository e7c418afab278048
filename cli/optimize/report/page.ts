// deno-fmt-ignore-file
import { hasCladeLabels, minimumPerSite } from "../../../core/parsimony/internal.ts";
import { formatCount } from "../../../core/runtime/errors.ts";
import type { AppliedMove, OptimizedBatch } from "../../../optimize.ts";
import { figure, page, section } from "../../shared/report/frame.ts";
import { html } from "../../shared/report/markup.ts";
import { moveTable, scoreChart, siteTable } from "./charts.ts";
import { treeDrawing } from "./tree_drawing.ts";

export interface ReportData {
  readonly batch: OptimizedBatch;
  readonly resampling: "bootstrap" | "jackknife";
  readonly perSite: Uint32Array;
  readonly seconds: number;
  /** Pairs of seconds and score, with the score falling. */
  readonly history: readonly [number, number][];
  readonly moves: readonly AppliedMove[];
}

export function renderReport(data: ReportData): string {
  const { batch, resampling, perSite, seconds, history, moves } = data;
  const { best: { tree, startScore, score, cladeChanges }, scores, replicates, trees, consensus } = batch;
  const movesCaption = "Of hill climbing, and of drift, which gains 0. Annealing is not counted.";
  const sitesCaption = "Repeats are the mutations beyond one for each new state. " +
    "Many of them suggest selection, convergence or an error in the data.";
  const cladeFigure = hasCladeLabels(tree) &&
    figure("Samples that changed clade", formatCount(cladeChanges));
  const supportCaption = replicates > 0 && ` Numbers on edges are ${resampling} percentages.`;
  const frequencyCaption = consensus?.rule === "majority" &&
    " Numbers on edges are percentages of those trees.";
  const consensusSection = consensus !== undefined && html`<h2>Consensus</h2>
<p>The ${consensus.rule} consensus of the equally short trees.${supportCaption || frequencyCaption}</p>
<div class="scroll">${treeDrawing(consensus.tree, "consensus")}</div>`;

  return page("optimize", `score ${formatCount(score)}`, html`<dl>
${figure("Parsimony score", `${formatCount(startScore)} → ${formatCount(score)}`)}
${figure("Samples", formatCount(tree.sampleCount))}
${figure("Sites", formatCount(tree.positions.length))}${cladeFigure}
${scores.length > 1 && figure("Searches", formatCount(scores.length))}
${replicates > 0 && figure(`Replicates (${resampling})`, formatCount(replicates))}
${trees !== undefined && figure("Equally short trees", formatCount(trees.length))}
${figure("Time", `${seconds.toFixed(1)} s`)}
</dl>
<div class="pair">
${section("Score over time", "The lowest score so far.", scoreChart(history, seconds))}
${section("Moves", movesCaption, moveTable(moves))}
</div>
<h2>Most homoplasic sites</h2>
<p>${sitesCaption}</p>
${siteTable(tree, perSite, minimumPerSite(tree))}
<h2>Tree</h2>
<p>A wedge is a folded clade, and reaches as far as its farthest sample.${supportCaption}</p>
<div class="scroll">${treeDrawing(tree, "tree")}</div>${consensusSection}`);
}
