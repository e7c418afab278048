// deno-fmt-ignore-file
import type { StateTree } from "../../../core/parsimony/tree/state_tree.ts";
import { dataOf } from "../../../core/parsimony/tree/tree.ts";
import type { Tree } from "../../../optimize.ts";
import { html, type Markup } from "../../shared/report/markup.ts";
import { formatCount } from "../../shared/reporter.ts";
import { ticks } from "./charts.ts";
import { type Clade, outlineTree } from "./tree_outline.ts";

const WIDTH = 980, LABELS = 330, MARGIN = 16, AXIS = 36, ROW = 15;
const LONGEST_NAME = 34;

/** The tree with mutations across and one row per leaf or folded clade. */
export function treeDrawing(tree: Tree, assignment: StateTree): Markup {
  const root = outlineTree(tree, assignment), { support, annotations } = dataOf(tree);
  const scale = ticks(root.depth, root.farthest, 1), marks: Markup[] = [];
  const x = (depth: number): number =>
    MARGIN + (depth - scale[0]) / (scale.at(-1)! - scale[0]) * (WIDTH - LABELS - MARGIN);
  let rows = 0;

  function describe({ nodes, samples }: Clade): [short: string, full: string] {
    if (nodes.length > 1) return [`${formatCount(samples)} samples on ${formatCount(nodes.length)} smaller branches`, ""];
    const leaf = tree.names[assignment.end[nodes[0]] - 1], name = tree.condensed.get(leaf)?.[0] ?? leaf;
    const clade = annotations.get(nodes[0])?.flatMap(({ labels }) => labels).filter(Boolean).join(", ");
    const letters = [...name], short = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME).join("")}…` : name;
    const text = (shown: string): string =>
      `${clade ? `${clade}: ` : ""}${shown}${samples > 1 ? ` + ${formatCount(samples - 1)}` : ""}`;
    return [text(short), text(name)];
  }

  /** Returns the clade's height on the page. An outline is at most a few hundred nodes deep. */
  function draw(clade: Clade, from: number): number {
    const { nodes: [node], depth, farthest, samples, children } = clade;
    const below = children.map((child) => draw(child, depth));
    const y = below.length > 0 ? (below[0] + below.at(-1)!) / 2 : AXIS + ROW * (rows++ + 0.5);
    marks.push(html`<path class="branch" d="M${x(from)} ${y}H${x(depth)}${below.length > 0 && html`M${x(depth)} ${below[0]}V${below.at(-1)!}`}"/>`);
    if (support && support[node] >= 0 && clade.nodes.length === 1) {
      marks.push(html`<text class="support" x="${x(depth) - 2}" y="${y - 2}" text-anchor="end">${Math.round(support[node])}</text>`);
    }
    if (below.length > 0) return y;
    const tip = Math.max(x(farthest), x(depth) + (samples > 1 ? 4 : 0)), [short, full] = describe(clade);
    const half = 1.5 + (ROW / 2 - 2) * Math.log(samples) / Math.log(root.samples + 1);
    if (samples > 1) marks.push(html`<path class="wedge" d="M${x(depth)} ${y}L${tip} ${y - half}v${half * 2}z"/>`);
    marks.push(html`<text class="name" x="${tip + 5}" y="${y + 4}">${short}${full !== short && full !== "" && html`<title>${full}</title>`}</text>`);
    return y;
  }

  draw(root, root.depth);
  const height = AXIS + rows * ROW + 8;
  return html`<svg id="tree" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="The tree">
<text x="${MARGIN - 4}" y="11">mutations</text>
${scale.map((depth) => html`<path class="grid" d="M${x(depth)} ${AXIS - 4}V${height}"/>
<text x="${x(depth)}" y="${AXIS - 9}" text-anchor="${depth === scale[0] ? "start" : "middle"}">${formatCount(depth)}</text>`)}
${marks}
</svg>`;
}
