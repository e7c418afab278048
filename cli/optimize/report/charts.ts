// deno-fmt-ignore-file
import { contigPrefix } from "../../../core/parsimony/internal.ts";
import { formatCount } from "../../../core/runtime/errors.ts";
import type { AppliedMove, Tree } from "../../../optimize.ts";
import { lineChart, ticks } from "../../shared/report/axes.ts";
import { barCell } from "../../shared/report/frame.ts";
import { html, type Markup } from "../../shared/report/markup.ts";

/** The best score so far, from pairs of seconds and score. */
export function scoreChart(history: readonly [number, number][], seconds: number): Markup {
  const [firstTime, firstScore] = history[0];
  const axes = {
    xTicks: ticks(0, seconds, 0.1),
    xTitle: "seconds",
    yTicks: ticks(history.at(-1)![1], firstScore, 1),
    yLabel: formatCount,
  };
  return lineChart("Score over time", axes, ({ x, y }) => {
    const steps = history.map(([time, score]) => html`H${x(time)}V${y(score)}`);
    return html`M${x(firstTime)} ${y(firstScore)}${steps}H${x(seconds)}`;
  });
}

// The upper ends of the bins. The last bin has none.
const DISTANCES = [1, 2, 4, 8, 16, 32, Infinity];
const GAINS = [0, 1, 2, 4, 8, Infinity];

function binName(ends: readonly number[], bin: number): string {
  const low = bin === 0 ? ends[0] : ends[bin - 1] + 1;
  const high = ends[bin];
  if (high === Infinity) return `${low}+`;
  return low === high ? `${low}` : `${low}–${high}`;
}

/** The number of moves by gain and distance, shaded on a logarithmic scale. */
export function moveTable(moves: readonly AppliedMove[]): Markup {
  if (moves.length === 0) return html`<p>The hill climb made no move.</p>`;
  const counts = GAINS.map(() => DISTANCES.map(() => 0));
  for (const { scoreChange, distance } of moves) {
    const gainBin = GAINS.findIndex((end) => -scoreChange <= end);
    const distanceBin = DISTANCES.findIndex((end) => distance <= end);
    counts[gainBin][distanceBin]++;
  }
  const maxCount = Math.max(...counts.flat());
  const shade = (count: number): number => 55 * Math.log1p(count) / Math.log1p(maxCount);
  const cell = (count: number): Markup => {
    const text = count > 0 && formatCount(count);
    return html`<td style="background:rgb(47 133 90/${shade(count)}%)">${text}</td>`;
  };
  return html`<table id="moves">
<tr><th></th><th colspan="${DISTANCES.length}" class="span">distance in edges</th></tr>
<tr><th>gain</th>${DISTANCES.map((_, bin) => html`<th>${binName(DISTANCES, bin)}</th>`)}</tr>
${counts.map((row, bin) => html`<tr><th>${binName(GAINS, bin)}</th>${row.map(cell)}</tr>`)}
</table>`;
}

const SITES_SHOWN = 12;

/** The sites with the most mutations beyond the one that each new state needs. */
export function siteTable(tree: Tree, perSite: Uint32Array, minimum: ArrayLike<number>): Markup {
  const { positions } = tree;
  const extra = (site: number): number => perSite[site] - minimum[site];
  const sites = [...positions.keys()].filter((site) => extra(site) > 0)
    .sort((a, b) => extra(b) - extra(a)).slice(0, SITES_SHOWN);
  if (sites.length === 0) return html`<p>No state arose more than once at any site.</p>`;

  const siteRow = (site: number): Markup => {
    const position = contigPrefix(tree, site) + formatCount(positions[site]);
    return html`<tr><td>${position}</td><td>${perSite[site]}</td><td>${extra(site)}</td>
${barCell(100 * extra(site) / extra(sites[0]))}</tr>`;
  };
  return html`<table id="sites">
<tr><th>position</th><th>mutations</th><th>repeats</th><th class="wide"></th></tr>
${sites.map(siteRow)}
</table>`;
}
