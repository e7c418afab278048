import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { CONDENSED, FILE, type Mat, SIZED } from "./mat.ts";
import { putField, sizeOfField } from "./wire.ts";

/** So many names are encoded in one call, since a call costs more than a name's bytes do. */
const NAMES_PER_BATCH = 4096;

type CondensedNode = [name: string, samples: string[]];

/** Encodes a MAT's condensed nodes. */
export function* encodeCondensed(condensed: Mat["condensed"]): Generator<Uint8Array> {
  const out = new ByteWriter();
  let batch: CondensedNode[] = [];
  let names = 0;
  for (const node of condensed) {
    batch.push(node);
    names += 1 + node[1].length;
    if (names < NAMES_PER_BATCH) continue;
    yield encodeBatch(batch, out);
    batch = [];
    names = 0;
  }
  yield encodeBatch(batch, out);
}

function encodeBatch(nodes: readonly CondensedNode[], out: ByteWriter): Uint8Array {
  const text = nodes.map(([name, samples]) => name + samples.join("")).join("");
  const bytes = utf8(text);
  const isAscii = bytes.length === text.length;
  const sizeOf = (name: string): number => isAscii ? name.length : utf8(name).length;
  let at = 0;
  const put = (field: number, name: string): void => {
    const size = sizeOf(name);
    putField(out, field, SIZED, size);
    out.copy(bytes, at, at + size);
    at += size;
  };

  for (const [name, samples] of nodes) {
    let size = sizeOfField(sizeOf(name));
    for (const sample of samples) size += sizeOfField(sizeOf(sample));
    putField(out, FILE.condensed, SIZED, size);
    put(CONDENSED.name, name);
    for (const sample of samples) put(CONDENSED.samples, sample);
  }
  return out.take();
}
