// deno-fmt-ignore-file
import type { OptimizedBatch } from "../../core/parsimony/batch.ts";
import { ownSet, parentSet, siteOf } from "../../core/parsimony/changes.ts";
import { countBits } from "../../core/parsimony/dense/columns.ts";
import type { AppliedMove } from "../../core/parsimony/optimize_options.ts";
import type { StateTree } from "../../core/parsimony/state_tree.ts";
import { dataOf } from "../../core/parsimony/tree.ts";
import { formatCount } from "../reporter.ts";
import { moveTable, scoreChart, siteTable } from "./charts.ts";
import { html, Markup } from "./markup.ts";
import { treeDrawing } from "./tree_drawing.ts";

export interface ReportData {
  readonly batch: OptimizedBatch;
  readonly perSite: Uint32Array;
  readonly seconds: number;
  /** Pairs of seconds and score, with the score falling. */
  readonly history: readonly [number, number][];
  readonly moves: readonly AppliedMove[];
}

const STYLE = new Markup(`
:root { color-scheme: light dark; --ink: light-dark(#1d2521, #e3e9e5); --soft: light-dark(#5b6761, #9eaaa3);
  --rule: light-dark(#e1e6e3, #333b37); --green: light-dark(#2f855a, #5fbf8c) }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); max-width: 980px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 22px; margin: 0 } h2 { font-size: 16px; margin: 24px 0 2px } p { color: var(--soft); margin: 0 0 8px; font-size: 13px }
dl { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 14px 0 0 } dt { color: var(--soft); font-size: 13px } dd { margin: 0; font-size: 20px }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); gap: 0 40px }
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums }
th { color: var(--soft); font-weight: 400 } th, td { text-align: right; padding: 1px 8px } .span { text-align: center } .wide { width: 70% }
#moves td { border: 1px solid var(--rule); height: 23px; width: 12.5% } .bar { height: 10px; background: var(--green) }
svg { width: 100% } text { font-size: 12px; fill: var(--soft) } path { fill: none } .scroll { overflow-x: auto } #tree { min-width: 760px }
.grid { stroke: var(--rule) } .line { stroke: var(--green); stroke-width: 2 } .branch { stroke: var(--ink); stroke-linecap: square }
.wedge { fill: var(--green) } .name { fill: var(--ink); font-size: 11px; white-space: pre } .support { font-size: 9px }`);

/** One HTML page with no script and nothing to fetch. */
export function renderReport({ batch, perSite, seconds, history, moves }: ReportData): string {
  const { best: { tree, startScore, score }, scores, replicates } = batch, assignment = dataOf(tree).assignment!;
  const figure = (name: string, value: string): Markup => html`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>coppice optimize: score ${formatCount(score)}</title>
<style>${STYLE}</style>
<h1>coppice optimize</h1>
<dl>
${figure("Parsimony score", `${formatCount(startScore)} → ${formatCount(score)}`)}
${figure("Samples", formatCount(tree.sampleCount))}
${figure("Sites", formatCount(tree.positions.length))}
${scores.length > 1 && figure("Searches", formatCount(scores.length))}
${replicates > 0 && figure("Bootstrap replicates", formatCount(replicates))}
${figure("Time", `${seconds.toFixed(1)} s`)}
</dl>
<div class="pair">
<section><h2>Score over time</h2><p>The lowest score so far.</p>${scoreChart(history, seconds)}</section>
<section><h2>Moves</h2><p>Of hill climbing, and of drift, which gains 0. Annealing is not counted.</p>${moveTable(moves)}</section>
</div>
<h2>Most homoplasic sites</h2>
<p>Repeats are the mutations beyond one for each new base. Many of them suggest selection or a sequencing artefact.</p>
${siteTable(tree.positions, perSite, newBases(assignment))}
<h2>Tree</h2>
<p>A wedge is a folded clade, and reaches as far as its farthest sample.${replicates > 0 && " Numbers on edges are bootstrap percentages."}</p>
<div class="scroll">${treeDrawing(tree, assignment)}</div>
</html>
`.text;
}

/** Per site, the bases that occur in the tree, less one. */
function newBases({ reference, changes }: StateTree): Uint8Array {
  const seen = reference.slice();
  for (const change of changes) seen[siteOf(change)] |= ownSet(change) | parentSet(change);
  return seen.map((bases) => countBits(bases) - 1);
}
