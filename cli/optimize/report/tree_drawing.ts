// deno-fmt-ignore-file
import { type Clade, outlineTree } from "../../../core/parsimony/internal.ts";
import { formatCount } from "../../../core/runtime/errors.ts";
import type { Tree } from "../../../optimize.ts";
import { ticks } from "../../shared/report/axes.ts";
import { html, type Markup } from "../../shared/report/markup.ts";

// In pixels.
const WIDTH = 980;
const LABEL_WIDTH = 330;
const MARGIN = 16;
const AXIS_HEIGHT = 36;
const ROW_HEIGHT = 15;

const MAX_NAME_LENGTH = 34;

/** A tree with one row per leaf or folded clade. A consensus has no lengths, and so no scale. */
export function treeDrawing(tree: Tree, id: "tree" | "consensus"): Markup {
  const root = outlineTree(tree);
  const scale = ticks(root.depth, root.farthest, 1);
  const x = (depth: number): number =>
    MARGIN + (depth - scale[0]) / (scale.at(-1)! - scale[0]) * (WIDTH - LABEL_WIDTH - MARGIN);
  const marks: Markup[] = [];
  let rows = 0;

  /** Returns the clade's height on the page. An outline is at most 1,500 nodes deep. */
  function draw(clade: Clade, parentDepth: number): number {
    const { depth, support, children } = clade;
    const childYs = children.map((child) => draw(child, depth));
    const isTip = children.length === 0;
    const y = isTip ? AXIS_HEIGHT + ROW_HEIGHT * (rows + 0.5) : (childYs[0] + childYs.at(-1)!) / 2;
    const crossbar = !isTip && html`M${x(depth)} ${childYs[0]}V${childYs.at(-1)!}`;
    marks.push(html`<path class="branch" d="M${x(parentDepth)} ${y}H${x(depth)}${crossbar}"/>`);
    if (support >= 0) {
      const place = html`x="${x(depth) - 2}" y="${y - 2}" text-anchor="end"`;
      marks.push(html`<text class="support" ${place}>${Math.round(support)}</text>`);
    }
    if (isTip) drawTip(clade, y);
    return y;
  }

  function drawTip(clade: Clade, y: number): void {
    const { depth, farthest, samples } = clade;
    const tip = Math.max(x(farthest), x(depth) + (samples > 1 ? 4 : 0));
    if (samples > 1) {
      const half = 1.5 + (ROW_HEIGHT / 2 - 2) * Math.log(samples) / Math.log(root.samples + 1);
      marks.push(html`<path class="wedge" d="M${x(depth)} ${y}L${tip} ${y - half}v${half * 2}z"/>`);
    }
    marks.push(html`<text class="name" x="${tip + 5}" y="${y + 4}">${tipLabel(clade)}</text>`);
    rows++;
  }

  draw(root, root.depth);
  const height = AXIS_HEIGHT + rows * ROW_HEIGHT + 8;
  const gridLine = (depth: number): Markup => {
    const anchor = depth === scale[0] ? "start" : "middle";
    return html`<path class="grid" d="M${x(depth)} ${AXIS_HEIGHT - 4}V${height}"/>
<text x="${x(depth)}" y="${AXIS_HEIGHT - 9}" text-anchor="${anchor}">${formatCount(depth)}</text>`;
  };
  const axis = id === "tree" &&
    html`<text x="${MARGIN - 4}" y="11">mutations</text>${scale.map(gridLine)}`;
  return html`<svg id="${id}" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="The ${id}">
${axis}
${marks}
</svg>`;
}

/** A name that is cut short has its whole text as a tooltip. */
function tipLabel({ nodes, samples, sample, labels }: Clade): Markup {
  if (nodes.length > 1) {
    return html`${formatCount(samples)} samples on ${formatCount(nodes.length)} smaller branches`;
  }
  const prefix = labels.length > 0 ? `${labels.join(", ")}: ` : "";
  const suffix = samples > 1 ? ` + ${formatCount(samples - 1)}` : "";
  const letters = [...sample];
  if (letters.length <= MAX_NAME_LENGTH) return html`${prefix}${sample}${suffix}`;
  const start = letters.slice(0, MAX_NAME_LENGTH).join("");
  return html`${prefix}${start}…${suffix}<title>${prefix}${sample}${suffix}</title>`;
}
