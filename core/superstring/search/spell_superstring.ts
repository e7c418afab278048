import { BYTE_OF_CODE } from "../../formats/bases.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { baseAt, comparePrefixes, dropBases } from "../count/kmers.ts";
import { lengthOf, NONE, type UnitigGraph } from "../graph/unitig_graph.ts";
import { UNMARKED } from "../superstring.ts";
import type { Pairing } from "./pairing.ts";

/** The mask-cased letters of the one chain of a finished pairing. */
export function spellSuperstring({ graph, partner, walk, backtracks }: Pairing): Uint8Array {
  const { leaves: { k, width, words }, firstLeaf, lastLeaf } = graph;
  let maxLength = graph.kmers + k;
  for (let port = 0; port < partner.length; port++) {
    if (partner[port] > port) {
      maxLength += walk[port] !== 0 ? backtracks.data[Math.abs(walk[port])] : k - 1;
    }
  }
  const out = new ByteWriter(maxLength);
  const suffix = new Int32Array(width);
  /** Begins a run. The last k - 1 letters, and the new ones before its first k-mer, start none. */
  const beginRun = (leaf: number, overlap: number): void => {
    for (let i = overlap; i < k - 1; i++) out.byte(BYTE_OF_CODE[baseAt(words, leaf * width, i)]);
    const first = out.length - (k - 1);
    for (let at = Math.max(0, first - (k - 1 - overlap)); at < first; at++) {
      out.bytes[at] |= UNMARKED;
    }
  };

  let port = partner.findIndex((other, port) => other === NONE && firstLeaf[port] !== NONE);
  beginRun(firstLeaf[port], 0);
  for (;;) {
    const left = port ^ 1;
    const at = Math.abs(walk[left]);
    appendUnitig(graph, left, out);
    port = partner[left];
    if (port === NONE) break;
    if (at === 0) {
      // No walk leads to the next unitig, so a new run starts, after the longest overlap.
      let overlap = k - 1;
      for (; overlap > 0; overlap--) {
        dropBases(words, lastLeaf[left] * width, width, k - overlap, suffix);
        if (comparePrefixes(suffix, 0, words, firstLeaf[port] * width, overlap) === 0) break;
      }
      beginRun(firstLeaf[port], overlap);
      continue;
    }
    for (let i = 0, count = backtracks.data[at + 1]; i < count; i++) {
      // A walk that was found from its other end is read backwards, by the opposite ports.
      const step = walk[left] > 0
        ? backtracks.data[at + 2 + i]
        : backtracks.data[at + 1 + count - i] ^ 1;
      appendUnitig(graph, step, out);
    }
  }
  for (let at = out.length - (k - 1); at < out.length; at++) out.bytes[at] |= UNMARKED;
  return out.view();
}

/** Appends the last base of each k-mer of a unitig, read so as to leave it by `port`. */
function appendUnitig(graph: UnitigGraph, port: number, out: ByteWriter): void {
  const { leaves: { k }, bases } = graph;
  const length = lengthOf(graph, port);
  const bytes = out.reserve(length);
  const from = graph.start[port >> 1];
  let at = out.length;
  if ((port & 1) === 0) {
    for (let i = 0; i < length; i++) bytes[at++] = BYTE_OF_CODE[bases[from + k - 1 + i]];
  } else {
    // The reverse strand's last bases are the complements of the forward k-mers' first bases.
    for (let i = length - 1; i >= 0; i--) bytes[at++] = BYTE_OF_CODE[3 - bases[from + i]];
  }
  out.length = at;
}
