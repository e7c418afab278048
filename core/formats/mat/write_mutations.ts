import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { producer } from "../../runtime/threads/produce.ts";
import type { Part } from "../../runtime/threads/team.ts";
import { baseIndex } from "../bases.ts";
import { FILE, ITEMS, type Mat, MUTATION, SIZED, VARINT } from "./mat.ts";
import { putField, sizeOfField, sizeOfVarint } from "./wire.ts";

type Lists = Pick<Mat, "mutationStart" | "positions" | "bases" | "contigs" | "contigOf" | "masked">;

/** The bytes that a mutation usually has at most. */
const MUTATION_SIZE = 32;

/**
 * Encodes each node's mutation list. These are most of a MAT's messages, and a general encoder,
 * which learns a message's size only after writing it, is slow over them.
 */
export const encodeMutationLists = producer((mat: Lists, part: Part, scratch) => {
  const { mutationStart, contigOf } = mat;
  const contigFields = mat.contigs.map(contigField);
  const mutations = mutationStart[part.to] - mutationStart[part.from];
  const room = 2 * (part.to - part.from) + MUTATION_SIZE * mutations;
  const out = new ByteWriter(scratch.room("bytes", room));
  const sizeOf = (i: number): number => sizeOfNumbers(mat, i) + contigFields[contigOf[i]].length;

  for (let node = part.from; node < part.to; node++) {
    const from = mutationStart[node];
    const to = mutationStart[node + 1];
    const masked = mat.masked.size > 0 ? mat.masked.get(node) : undefined;
    let size = 0;
    if (masked) { for (const mutation of masked) size += sizeOfField(mutation.length); }
    for (let i = from; i < to; i++) size += sizeOfField(sizeOf(i));

    putField(out, FILE.mutationLists, SIZED, size);
    for (let i = 0; masked && i < masked.length; i++) {
      putField(out, ITEMS, SIZED, masked[i].length);
      out.copy(masked[i]);
    }
    for (let i = from; i < to; i++) {
      putField(out, ITEMS, SIZED, sizeOf(i));
      putNumbers(out, mat, i);
      out.copy(contigFields[contigOf[i]]);
    }
  }
  return [out.view()];
});

function contigField(name: string): Uint8Array {
  const out = new ByteWriter();
  const text = utf8(name);
  if (text.length > 0) putField(out, MUTATION.chromosome, SIZED, text.length);
  out.copy(text);
  return out.take();
}

/** Writes a mutation's position and bases. Protobuf leaves out a field that is zero, as A is. */
function putNumbers(out: ByteWriter, { positions, bases }: Lists, mutation: number): void {
  const reference = baseIndex(bases[mutation] >> 8);
  const parent = baseIndex(bases[mutation] & 15);
  putField(out, MUTATION.position, VARINT, positions[mutation]);
  if (reference !== 0) putField(out, MUTATION.reference, VARINT, reference);
  if (parent !== 0) putField(out, MUTATION.parent, VARINT, parent);
  putField(out, MUTATION.bases, SIZED, 1);
  out.byte(baseIndex((bases[mutation] >> 4) & 15));
}

/** The bytes that `putNumbers` writes. */
function sizeOfNumbers({ positions, bases }: Lists, mutation: number): number {
  const ofReference = baseIndex(bases[mutation] >> 8) === 0 ? 0 : 2;
  const ofParent = baseIndex(bases[mutation] & 15) === 0 ? 0 : 2;
  return 1 + sizeOfVarint(positions[mutation]) + ofReference + ofParent + sizeOfField(1);
}
