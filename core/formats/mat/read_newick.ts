import { sharedInts } from "../../runtime/collections/arena.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import { type Part, startsOfParts, type Team } from "../../runtime/threads/team.ts";
import { CLOSE, COLON, COMMA, OPEN, SEMICOLON, SPACE } from "../newick/marks.ts";
import { parseNewick } from "../newick/read.ts";
import { TextColumn } from "../text_column.ts";
import type { Mat } from "./mat.ts";

export type MatShape = Pick<Mat, "parent" | "names">;

/**
 * Reads a MAT's Newick text, which knows no quoting or comments, from shared memory. As programs
 * write it, it is read from its bytes, and so may be longer than a string can be.
 */
export function parseMatNewick(bytes: Uint8Array, place: string, team: Team): MatShape {
  const plain = parsePlain(bytes, place, team);
  if (plain) return plain;
  const { parent, names } = parseNewick(decodeText(bytes.slice(), place), place, true);
  return { parent, names: TextColumn.of(names) };
}

const MIN_PART_SIZE = 1 << 18;

/** Undefined if the text has a fault, or blanks anywhere but within a name. */
function parsePlain(bytes: Uint8Array, place: string, team: Team): MatShape | undefined {
  if (bytes.at(-1) !== SEMICOLON) return;
  const parts = cutAfterCommas(bytes, team.divide(bytes.length, bytes.length / MIN_PART_SIZE));
  const firstNode = sharedInts(parts.length);
  team.run(countNewickNodes, { bytes, firstNode }, parts);
  const nodes = startsOfParts(firstNode);
  const [from, to, closes] = [sharedInts(nodes), sharedInts(nodes), sharedInts(nodes)];
  const faults = sharedInts(1);
  team.run(scanNewickNodes, { bytes, firstNode, from, to, closes, faults }, parts);
  if (faults[0] > 0 || !turnIntoParents(closes)) return;
  return { parent: closes, names: TextColumn.read({ bytes, from, to }, place, team) };
}

/** With no quoting, every comma ends a leaf. */
function cutAfterCommas(bytes: Uint8Array, equal: readonly Part[]): Part[] {
  const parts: Part[] = [];
  let from = 0;
  for (const part of equal) {
    const to = bytes.indexOf(COMMA, part.to) + 1 || bytes.length;
    if (from < to) parts.push({ from, to, number: parts.length });
    from = to;
  }
  return parts;
}

interface Counting {
  readonly bytes: Uint8Array;
  /** Per part, its number of nodes; and later the number of its first. */
  readonly firstNode: Int32Array;
}

const NODES_OF_BYTE = new Uint8Array(256).with(OPEN, 1).with(COMMA, 1).with(SEMICOLON, 1);

export function countNewickNodes({ bytes, firstNode }: Counting, parts: Iterable<Part>): void {
  for (const { from, to, number } of parts) {
    let count = 0;
    for (let at = from; at < to; at++) count += NODES_OF_BYTE[bytes[at]];
    firstNode[number] = count;
  }
}

interface Scanning extends Counting {
  /** Per leaf, the bytes of its name. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** Per leaf, how many inner nodes close after it. An inner node has `INNER`. */
  readonly closes: Int32Array;
  /** One integer, which is set if the text is not plain. */
  readonly faults: Int32Array;
}

const INNER = -1;

export function scanNewickNodes(scanning: Scanning, parts: Iterable<Part>): void {
  for (const part of parts) if (!scanPart(scanning, part)) scanning.faults[0] = 1;
}

function scanPart({ bytes, firstNode, from, to, closes }: Scanning, part: Part): boolean {
  for (let at = part.from, node = firstNode[part.number]; at < part.to; at++, node++) {
    // Each turn reads the inner nodes that open, one leaf, and the inner nodes that then close.
    for (; bytes[at] === OPEN; at++) closes[node++] = INNER;
    const nameEnd = endOfWord(bytes, at);
    if (bytes[at] === SPACE || (nameEnd > at && bytes[nameEnd - 1] === SPACE)) return false;
    from[node] = at;
    to[node] = nameEnd;
    at = endOfLengths(bytes, nameEnd);
    for (; bytes[at] === CLOSE; closes[node]++) at = endOfLengths(bytes, endOfWord(bytes, at + 1));
    if (bytes[at] !== COMMA && at !== bytes.length - 1) return false;
  }
  return true;
}

/** Overwrites `Scanning.closes`. False unless the last leaf, and no other, closes the root. */
function turnIntoParents(column: Int32Array): boolean {
  let open = -1;
  for (let node = 0; node < column.length; node++) {
    if (open < 0 && node > 0) return false;
    let closes = column[node];
    column[node] = open;
    if (closes === INNER) open = node;
    for (; closes > 0; closes--) {
      if (open < 0) return false;
      open = column[open];
    }
  }
  return open < 0;
}

function endOfLengths(bytes: Uint8Array, at: number): number {
  while (bytes[at] === COLON) at = endOfWord(bytes, at + 1);
  return at;
}

/** The text's last byte ends any word. */
function endOfWord(bytes: Uint8Array, at: number): number {
  for (;; at++) {
    const byte = bytes[at];
    if (byte > SEMICOLON) continue;
    if (byte >= COLON || byte === COMMA || byte === OPEN || byte === CLOSE || byte < SPACE) break;
  }
  return at;
}
