import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import { CLOSE, COLON, COMMA, OPEN, SEMICOLON, SPACE } from "../newick/marks.ts";
import { parseNewick, type Topology } from "../newick/read.ts";
import type { Mat } from "./mat.ts";
import { NameDecoder } from "./name_decoder.ts";

/**
 * Reads a MAT's Newick text, which knows no quoting or comments. As programs write it, it is read
 * from its bytes, and so may be longer than a string can be.
 */
export function parseMatNewick(bytes: Uint8Array, place: string): Topology {
  return parsePlain(bytes, place) ?? parseNewick(decodeText(bytes, place), place, true);
}

/** Undefined if the text has a fault, or blanks anywhere but within a name. */
function parsePlain(bytes: Uint8Array, place: string): Topology | undefined {
  const decoder = new NameDecoder(bytes, place);
  const parent = new IntList();
  const names: string[] = [];
  let open = -1;
  let at = 0;
  for (;;) {
    // Each turn reads the inner nodes that open, one leaf, and the inner nodes that then close.
    for (; bytes[at] === OPEN; at++) {
      parent.push(open);
      open = names.push("") - 1;
    }
    const nameEnd = endOfWord(bytes, at);
    if (bytes[at] === SPACE || bytes[nameEnd - 1] === SPACE || nameEnd === bytes.length) return;
    parent.push(open);
    names.push(decoder.decode(at, nameEnd));
    at = endOfLengths(bytes, nameEnd);
    while (bytes[at] === CLOSE && open >= 0) {
      open = parent.data[open];
      at = endOfLengths(bytes, endOfWord(bytes, at + 1));
    }
    if (open < 0 || bytes[at] !== COMMA) break;
    at++;
  }
  const isWhole = open < 0 && bytes[at] === SEMICOLON && at === bytes.length - 1;
  return isWhole ? { parent: parent.toArray(), names } : undefined;
}

function endOfLengths(bytes: Uint8Array, at: number): number {
  while (bytes[at] === COLON) at = endOfWord(bytes, at + 1);
  return at;
}

function endOfWord(bytes: Uint8Array, at: number): number {
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte > SEMICOLON) continue;
    if (byte >= COLON || byte === COMMA || byte === OPEN || byte === CLOSE || byte < SPACE) break;
  }
  return at;
}

/** A MAT's Newick text, with the numbers of mutations as lengths. It makes no string for a node. */
export function* encodeMatNewick(
  { parent, names, mutationStart }: Mat,
  chunkSize: number,
): Generator<Uint8Array> {
  const out = new ByteWriter(2 * chunkSize);
  const putLength = (node: number): void => {
    out.byte(COLON);
    out.number(mutationStart[node + 1] - mutationStart[node]);
  };
  for (let node = 0; node < parent.length; node++) {
    const above = node + 1 < parent.length ? parent[node + 1] : -1;
    if (above === node) {
      out.byte(OPEN);
      continue;
    }
    out.text(names[node]);
    putLength(node);
    for (let open = parent[node]; open !== above; open = parent[open]) {
      out.byte(CLOSE);
      putLength(open);
    }
    out.byte(above < 0 ? SEMICOLON : COMMA);
    if (out.length >= chunkSize) yield out.take();
  }
  yield out.take();
}
