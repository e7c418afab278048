import { PbfWriter } from "pbf";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { partsOfSize, type Producer, Production } from "../../runtime/threads/produce.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { encodeSamples } from "./ambiguity.ts";
import { encodeCondensed } from "./condensed.ts";
import {
  EXTENSION,
  EXTENSION_FORMAT,
  EXTENSION_HEADER,
  EXTENSION_VERSION,
  FILE,
  ITEMS,
  type Mat,
  SIZED,
} from "./mat.ts";
import { putField } from "./wire.ts";
import { encodeMutationLists } from "./write_mutations.ts";
import { encodeNewickNodes, sizeOfNewick } from "./write_newick.ts";

const ITEMS_PER_PART = 1 << 13;

/**
 * Encodes a MAT whose mutations have one base each, and whose names pass `fitsMatNewick`. Each
 * chunk is valid until the next is asked for.
 */
export function* encodeMat(mat: Mat, team: Team): Generator<Uint8Array> {
  const { parent, mutationStart, positions, bases, contigs, contigOf, masked, extension } = mat;
  const production = new Production(team);
  function* inParts<Input>(
    encode: Producer<Input, readonly [Uint8Array]>,
    input: Input,
    count: number,
  ): Generator<Uint8Array> {
    for (const [bytes] of production.run(encode, input, partsOfSize(count, ITEMS_PER_PART))) {
      yield bytes;
    }
  }

  const nodes = { parent, mutationStart, names: mat.names.pack(), rows: mat.names.rows };
  const head = new ByteWriter();
  putField(head, FILE.newick, SIZED, sizeOfNewick(nodes));
  yield head.view();
  yield* inParts(encodeNewickNodes, nodes, parent.length);

  const lists = { mutationStart, positions, bases, contigs, contigOf, masked };
  yield* inParts(encodeMutationLists, lists, parent.length);

  if (extension) {
    const { samples, gaps, calls } = extension.ambiguity;
    const table = { names: samples.pack(), rows: samples.rows, gaps, calls };
    yield encodeExtensionHeader(extension.contigs);
    yield* inParts(encodeSamples, table, samples.length);
  }
  yield* encodeCondensed(mat.condensed);
  yield* encodeMetadata(mat);
}

function encodeExtensionHeader(contigs: readonly string[]): Uint8Array {
  const pbf = new PbfWriter();
  pbf.writeMessage(EXTENSION.header, () => {
    pbf.writeStringField(EXTENSION_HEADER.format, EXTENSION_FORMAT);
    pbf.writeVarintField(EXTENSION_HEADER.version, EXTENSION_VERSION);
    for (const contig of contigs) pbf.writeStringField(EXTENSION_HEADER.contigs, contig);
  }, undefined);
  return pbf.finish();
}

function* encodeMetadata({ parent, labels, labelColumns }: Mat): Generator<Uint8Array> {
  const encode = (own: readonly string[]): Uint8Array => {
    const pbf = new PbfWriter();
    pbf.writeMessage(FILE.metadata, () => {
      for (let i = 0; i < labelColumns; i++) pbf.writeStringField(ITEMS, own[i] ?? "");
    }, undefined);
    return pbf.finish();
  };
  // Nearly all nodes have no label, and runs of them are cut from one block.
  const unlabelled = encode([]);
  const block = new ByteWriter();
  for (let i = 0; i < Math.min(parent.length, ITEMS_PER_PART); i++) block.copy(unlabelled);
  const out = new ByteWriter();
  let node = 0;
  for (const next of [...Int32Array.from(labels.keys()).sort(), parent.length]) {
    for (; node < next; node += ITEMS_PER_PART) {
      out.copy(block.bytes, 0, Math.min(next - node, ITEMS_PER_PART) * unlabelled.length);
      if (out.length >= block.length) yield out.take();
    }
    if (labels.has(next)) out.copy(encode(labels.get(next)!));
    node = next + 1;
  }
  yield out.take();
}
