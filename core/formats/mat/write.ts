import { PbfWriter } from "pbf";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { SampleAmbiguity } from "./ambiguity.ts";
import { encodeCondensed } from "./condensed.ts";
import {
  EXTENSION,
  EXTENSION_FORMAT,
  EXTENSION_HEADER,
  EXTENSION_SAMPLE,
  EXTENSION_VERSION,
  FILE,
  ITEMS,
  type Mat,
  SIZED,
} from "./mat.ts";
import { encodeMutationLists } from "./mutation_lists.ts";
import { encodeMatNewick } from "./newick.ts";
import { encodeTriples } from "./triples.ts";

const CHUNK_SIZE = 1 << 18;

/** Encodes a MAT whose mutations have one base each, and whose names pass `fitsMatNewick`. */
export function* encodeMat(mat: Mat): Generator<Uint8Array> {
  // Protobuf needs the text's size before the text, so all of it is made first.
  const newick = [...encodeMatNewick(mat, CHUNK_SIZE)];
  const pbf = new PbfWriter(new Uint8Array(CHUNK_SIZE * 2));
  const flush = (): Uint8Array => {
    const chunk = pbf.buf.slice(0, pbf.pos);
    pbf.pos = 0;
    return chunk;
  };
  pbf.writeTag(FILE.newick, SIZED);
  pbf.writeVarint(newick.reduce((size, chunk) => size + chunk.length, 0));
  yield flush();
  yield* newick.splice(0);

  yield* encodeMutationLists(mat, CHUNK_SIZE);

  for (const _ of encodeExtension(mat, pbf)) if (pbf.pos >= CHUNK_SIZE) yield flush();

  yield flush();
  yield* encodeCondensed(mat.condensed);
  yield* encodeMetadata(mat);
}

function* encodeMetadata({ parent, labels, labelColumns }: Mat): Generator<Uint8Array> {
  const encode = (own: readonly string[]): Uint8Array => {
    const pbf = new PbfWriter();
    pbf.writeMessage(FILE.metadata, () => {
      for (let i = 0; i < labelColumns; i++) pbf.writeStringField(ITEMS, own[i] ?? "");
    }, undefined);
    return pbf.finish();
  };
  const unlabelled = encode([]);
  const out = new ByteWriter();
  for (let node = 0; node < parent.length; node++) {
    const own = labels.size > 0 ? labels.get(node) : undefined;
    out.copy(own ? encode(own) : unlabelled);
    if (out.length >= CHUNK_SIZE) yield out.take();
  }
  yield out.take();
}

/** Writes the extension, if there is one, and pauses after each sample. */
function* encodeExtension({ extension }: Mat, pbf: PbfWriter): Generator<void> {
  if (!extension) return;
  pbf.writeMessage(EXTENSION.header, () => {
    pbf.writeStringField(EXTENSION_HEADER.format, EXTENSION_FORMAT);
    pbf.writeVarintField(EXTENSION_HEADER.version, EXTENSION_VERSION);
    for (const contig of extension.contigs) pbf.writeStringField(EXTENSION_HEADER.contigs, contig);
  }, undefined);

  const writeSample = ([name, { gaps, calls }]: [string, SampleAmbiguity]): void => {
    pbf.writeStringField(EXTENSION_SAMPLE.name, name);
    pbf.writePackedVarint(EXTENSION_SAMPLE.gaps, encodeTriples(gaps));
    pbf.writePackedVarint(EXTENSION_SAMPLE.calls, encodeTriples(calls));
  };
  for (const sample of extension.ambiguity) {
    pbf.writeMessage(EXTENSION.sample, writeSample, sample);
    yield;
  }
}
