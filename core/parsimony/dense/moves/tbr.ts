import type { SprMoves } from "./spr.ts";

/** An edge at which one half of a bisected tree can be joined to the other. */
interface Attachment {
  readonly port: number;
  /** From the cut. It is 0 for the place where the halves are joined now. */
  readonly distance: number;
}

/**
 * Tree bisection and reconnection (TBR): cuts an inner edge, and joins the best pair of edges
 * within `radius` of the cut's two ends. Returns whether that gained.
 */
export function tbr(spr: SprMoves, cut: number, radius: number): boolean {
  const { tree } = spr;
  const { rows } = tree;
  const otherEnd = tree.back[cut];

  // `spr.list` uses the first scratch rows, so the sets of the attachments go after those.
  const firstRow = tree.scratch * 2;
  const forCut = listAttachments(spr, cut, radius, firstRow);
  const secondRow = firstRow + forCut.length;
  const forOtherEnd = listAttachments(spr, otherEnd, radius, secondRow);

  const presentCost = rows.mismatches(cut, otherEnd);
  let bestCost = presentCost;
  let first = forCut[0];
  let second = forOtherEnd[0];
  for (let i = 0; i < forCut.length; i++) {
    for (let j = 0; j < forOtherEnd.length; j++) {
      const cost = rows.mismatches(firstRow + i, secondRow + j);
      if (cost >= bestCost) continue;
      bestCost = cost;
      first = forCut[i];
      second = forOtherEnd[j];
    }
  }
  if (bestCost === presentCost) return false;

  // A TBR move is up to two SPR moves, and is logged as the first of them.
  const gain = presentCost - bestCost;
  const distance = first.distance + second.distance;
  if (first.distance > 0) spr.onMove?.(cut, first.port, gain, distance);
  else spr.onMove?.(otherEnd, second.port, gain, distance);
  if (first.distance > 0) tree.regraft(cut, first.port);
  if (second.distance > 0) tree.regraft(otherEnd, second.port);
  tree.refresh();
  tree.score -= gain;
  return true;
}

/**
 * The edges where `source` could go, its present one first. Their sets go to the rows from `row`.
 */
function listAttachments(spr: SprMoves, source: number, radius: number, row: number): Attachment[] {
  const { rows, back } = spr.tree;
  const attachments = [{ port: -1, distance: 0 }];
  rows.update(row, back[source], back[source]);
  spr.list(source, radius, Infinity);
  for (let i = 0; i < spr.count; i++) {
    rows.update(row + 1 + i, spr.incoming[i], spr.ports[i]);
    attachments.push({ port: spr.ports[i], distance: spr.distances[i] });
  }
  return attachments;
}
