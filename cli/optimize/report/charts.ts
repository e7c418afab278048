// deno-fmt-ignore-file
import type { AppliedMove } from "../../../optimize.ts";
import { html, type Markup } from "../../shared/report/markup.ts";
import { formatCount } from "../../shared/reporter.ts";

export const WIDTH = 460, HEIGHT = 230, LEFT = 64, RIGHT = 16, TOP = 12, BOTTOM = 40;

/** Round values that cover a range in about four steps of at least `finest`. */
export function ticks(low: number, high: number, finest: number): number[] {
  const rough = Math.max(finest, (high - low) / 4), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = Math.floor(low / step), last = Math.max(first + 1, Math.ceil(high / step));
  return Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toPrecision(12));
}

/** The best score so far, from pairs of seconds and score. */
export function scoreChart(history: readonly [number, number][], seconds: number): Markup {
  const times = ticks(0, seconds, 0.1), scores = ticks(history.at(-1)![1], history[0][1], 1);
  const x = (time: number): number => LEFT + time / times.at(-1)! * (WIDTH - LEFT - RIGHT);
  const y = (score: number): number =>
    TOP + (scores.at(-1)! - score) / (scores.at(-1)! - scores[0]) * (HEIGHT - TOP - BOTTOM);
  const steps = history.map(([time, score]) => html`H${x(time)}V${y(score)}`);
  return html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Score over time">
${scores.map((score) => html`<path class="grid" d="M${LEFT} ${y(score)}H${WIDTH - RIGHT}"/>
<text x="${LEFT - 8}" y="${y(score) + 4}" text-anchor="end">${formatCount(score)}</text>`)}
${times.map((time) => html`<text x="${x(time)}" y="${HEIGHT - BOTTOM + 18}" text-anchor="middle">${String(time)}</text>`)}
<text x="${(LEFT + WIDTH - RIGHT) / 2}" y="${HEIGHT - 4}" text-anchor="middle">seconds</text>
<path class="line" d="M${x(history[0][0])} ${y(history[0][1])}${steps}H${x(seconds)}"/>
</svg>`;
}

/** The upper ends of the bins. The last bin has none. */
const DISTANCES = [1, 2, 4, 8, 16, 32, Infinity], GAINS = [0, 1, 2, 4, 8, Infinity];

function binName(ends: readonly number[], bin: number): string {
  const low = bin === 0 ? ends[0] : ends[bin - 1] + 1, high = ends[bin];
  return high === Infinity ? `${low}+` : low === high ? `${low}` : `${low}–${high}`;
}

/** The number of moves by gain and distance, shaded on a logarithmic scale. */
export function moveTable(moves: readonly AppliedMove[]): Markup {
  if (moves.length === 0) return html`<p>The hill climb made no move.</p>`;
  const counts = GAINS.map(() => DISTANCES.map(() => 0));
  for (const { scoreChange, distance } of moves) {
    counts[GAINS.findIndex((end) => -scoreChange <= end)][DISTANCES.findIndex((end) => distance <= end)]++;
  }
  const most = Math.max(...counts.flat());
  const cell = (count: number): Markup =>
    html`<td style="background:rgb(47 133 90/${55 * Math.log1p(count) / Math.log1p(most)}%)">${count > 0 && formatCount(count)}</td>`;
  return html`<table id="moves">
<tr><th></th><th colspan="${DISTANCES.length}" class="span">distance in edges</th></tr>
<tr><th>gain</th>${DISTANCES.map((_, bin) => html`<th>${binName(DISTANCES, bin)}</th>`)}</tr>
${counts.map((row, bin) => html`<tr><th>${binName(GAINS, bin)}</th>${row.map(cell)}</tr>`)}
</table>`;
}

const SITES_SHOWN = 12;

/** The sites with the most mutations beyond the one that each new base needs. */
export function siteTable(positions: Int32Array, perSite: Uint32Array, newBases: Uint8Array): Markup {
  const extra = (site: number): number => perSite[site] - newBases[site];
  const sites = [...positions.keys()].filter((site) => extra(site) > 0)
    .sort((a, b) => extra(b) - extra(a)).slice(0, SITES_SHOWN);
  if (sites.length === 0) return html`<p>No base arose more than once at any site.</p>`;
  return html`<table id="sites">
<tr><th>position</th><th>mutations</th><th>repeats</th><th class="wide"></th></tr>
${sites.map((site) => html`<tr><td>${formatCount(positions[site])}</td><td>${perSite[site]}</td><td>${extra(site)}</td>
<td><div class="bar" style="width:${100 * extra(site) / extra(sites[0])}%"></div></td></tr>`)}
</table>`;
}
