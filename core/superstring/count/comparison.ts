/** Compares the k-mers of the label 0 with those of the other labels. */
import type { NodeTable } from "./node_table.ts";
import { EDGES } from "./node_window.ts";
import { type ByCount, hasCount, isInOthers } from "./selection.ts";

const EXAMPLES = 3;
/** Examples are the lowest of at most this many k-mers per job, since spelling one is slow. */
const MAX_SPELLED = 256;

/** Some k-mers, each of which has two ends. */
export interface KmerEnds {
  ends: number;
  examples: string[];
}

export interface Comparison {
  wantedEnds: number;
  readonly missing: KmerEnds;
  readonly extra: KmerEnds;
}

export function noComparison(): Comparison {
  return { wantedEnds: 0, missing: { ends: 0, examples: [] }, extra: { ends: 0, examples: [] } };
}

export function compareTable(table: NodeTable, selection: ByCount, result: Comparison): void {
  for (let slot = 0; slot < EDGES * table.count; slot++) {
    if (table.tallies[slot] === 0) continue;
    const ends = table.endsOf(slot >> 3, 1 << (slot & 7));
    const isWanted = hasCount(table, slot, selection);
    if (isWanted) result.wantedEnds += ends;
    if (isWanted === isInOthers(table, slot)) continue;
    const difference = isWanted ? result.missing : result.extra;
    difference.ends += ends;
    if (difference.examples.length < MAX_SPELLED) difference.examples.push(spellEdge(table, slot));
  }
}

export function addComparison(total: Comparison, part: Comparison): void {
  total.wantedEnds += part.wantedEnds;
  for (const side of ["missing", "extra"] as const) {
    const examples = new Set([...total[side].examples, ...part[side].examples]);
    total[side].ends += part[side].ends;
    total[side].examples = [...examples].sort().slice(0, EXAMPLES);
  }
}

/** With both strands, the lesser one. */
function spellEdge(table: NodeTable, slot: number): string {
  const codes = Array.from({ length: table.k }, (_, i) => table.baseOfEdge(slot >> 3, slot & 7, i));
  const forward = codes.map((code) => "ACGT"[code]).join("");
  const reverse = codes.map((code) => "TGCA"[code]).reverse().join("");
  return table.bothStrands && reverse < forward ? reverse : forward;
}
