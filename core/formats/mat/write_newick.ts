/** A MAT's Newick text, with the numbers of mutations as lengths. It makes no string for a node. */
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { producer } from "../../runtime/threads/produce.ts";
import type { Part } from "../../runtime/threads/team.ts";
import { CLOSE, COLON, COMMA, OPEN, SEMICOLON } from "../newick/marks.ts";
import { NO_ROW, type PackedTexts } from "../text_column.ts";
import type { Mat } from "./mat.ts";

export interface NewickNodes extends Pick<Mat, "parent" | "mutationStart"> {
  readonly names: PackedTexts;
  /** Per node, its row of `names`. */
  readonly rows: Int32Array;
}

/** The bytes that a node usually has at most. */
const NODE_SIZE = 64;

export const encodeNewickNodes = producer((nodes: NewickNodes, { from, to }: Part, scratch) => {
  const { parent, mutationStart, names, rows } = nodes;
  const out = new ByteWriter(scratch.room("bytes", (to - from) * NODE_SIZE));
  for (let node = from; node < to; node++) {
    const above = node + 1 < parent.length ? parent[node + 1] : -1;
    if (above === node) {
      out.byte(OPEN);
      continue;
    }
    if (rows[node] !== NO_ROW) out.copy(names.bytes, names.from[rows[node]], names.to[rows[node]]);
    for (let ended = node; ended !== above; ended = parent[ended]) {
      if (ended !== node) out.byte(CLOSE);
      out.byte(COLON);
      out.number(mutationStart[ended + 1] - mutationStart[ended]);
    }
    out.byte(above < 0 ? SEMICOLON : COMMA);
  }
  return [out.view()];
});

/** The bytes that `encodeNewickNodes` gives for all the nodes. */
export function sizeOfNewick({ parent, mutationStart, names, rows }: NewickNodes): number {
  let size = 0;
  for (let node = 0; node < parent.length; node++) {
    // A node has a colon and a length, and two parentheses or else a mark after it.
    size += node + 1 < parent.length && parent[node + 1] === node ? 4 : 3;
    for (let rest = mutationStart[node + 1] - mutationStart[node]; rest >= 10; size++) {
      rest = Math.floor(rest / 10);
    }
    if (rows[node] !== NO_ROW) size += names.to[rows[node]] - names.from[rows[node]];
  }
  return size;
}
