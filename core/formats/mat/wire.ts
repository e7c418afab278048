/** The parts of protobuf's encoding that the quick writers of a MAT's long lists share. */
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";

/** Writes a tag of one byte, and then a number: the field's value, or the size of its content. */
export function putField(out: ByteWriter, field: number, wireType: number, value: number): void {
  out.byte((field << 3) | wireType);
  putVarint(out, value);
}

export function putVarint(out: ByteWriter, value: number): void {
  const bytes = out.reserve(5);
  let at = out.length;
  for (; value > 127; value >>>= 7) bytes[at++] = value | 128;
  bytes[at++] = value;
  out.length = at;
}

export function sizeOfField(contentSize: number): number {
  return 1 + sizeOfVarint(contentSize) + contentSize;
}

export function sizeOfVarint(value: number): number {
  let size = 1;
  for (; value > 127; value >>>= 7) size++;
  return size;
}
