import { PbfWriter } from "pbf";
import { encodeText } from "../../runtime/io/chunks.ts";
import { formatNewick } from "../newick/write.ts";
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
import { encodeTriples } from "./triples.ts";

const CHUNK_SIZE = 1 << 18;

/** Encodes a MAT whose mutations have one base each, and whose names pass `fitsMatNewick`. */
export function* encodeMat(mat: Mat): Generator<Uint8Array> {
  const { mutationStart, names } = mat;
  const length = (node: number): number => mutationStart[node + 1] - mutationStart[node];

  // Protobuf needs the text's size before the text, so all of it is made first.
  const newick = [...encodeText(formatNewick(mat.parent, (v) => `${names[v]}:${length(v)}`))];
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

  const writeLabels = (labels: string[] | undefined): void => {
    for (let i = 0; i < mat.labelColumns; i++) pbf.writeStringField(ITEMS, labels?.[i] ?? "");
  };
  for (let node = 0; node < names.length; node++) {
    pbf.writeMessage(FILE.metadata, writeLabels, mat.labels.get(node));
    if (pbf.pos >= CHUNK_SIZE) yield flush();
  }
  yield flush();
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
