import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { baseIndex } from "../bases.ts";
import { FILE, ITEMS, type Mat, MUTATION, SIZED, VARINT } from "./mat.ts";
import { putField, sizeOfField, sizeOfVarint } from "./wire.ts";

/**
 * Encodes each node's mutation list. These are most of a MAT's messages, and a general encoder,
 * which learns a message's size only after writing it, is slow over them.
 */
export function* encodeMutationLists(mat: Mat, chunkSize: number): Generator<Uint8Array> {
  const { mutationStart, contigOf } = mat;
  const contigFields = mat.contigs.map(contigField);
  const out = new ByteWriter(2 * chunkSize);
  const sizeOf = (i: number): number => sizeOfNumbers(mat, i) + contigFields[contigOf[i]].length;

  for (let node = 0; node < mat.parent.length; node++) {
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
    if (out.length >= chunkSize) yield out.take();
  }
  yield out.take();
}

function contigField(name: string): Uint8Array {
  const out = new ByteWriter();
  const text = utf8(name);
  if (text.length > 0) putField(out, MUTATION.chromosome, SIZED, text.length);
  out.copy(text);
  return out.take();
}

/** Writes a mutation's position and bases. Protobuf leaves out a field that is zero, as A is. */
function putNumbers(out: ByteWriter, { positions, bases }: Mat, mutation: number): void {
  const reference = baseIndex(bases[mutation] >> 8);
  const parent = baseIndex(bases[mutation] & 15);
  putField(out, MUTATION.position, VARINT, positions[mutation]);
  if (reference !== 0) putField(out, MUTATION.reference, VARINT, reference);
  if (parent !== 0) putField(out, MUTATION.parent, VARINT, parent);
  putField(out, MUTATION.bases, SIZED, 1);
  out.byte(baseIndex((bases[mutation] >> 4) & 15));
}

/** The bytes that `putNumbers` writes. */
function sizeOfNumbers({ positions, bases }: Mat, mutation: number): number {
  const ofReference = baseIndex(bases[mutation] >> 8) === 0 ? 0 : 2;
  const ofParent = baseIndex(bases[mutation] & 15) === 0 ? 0 : 2;
  return 1 + sizeOfVarint(positions[mutation]) + ofReference + ofParent + sizeOfField(1);
}
