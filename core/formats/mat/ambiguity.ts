/**
 * The samples of a MAT's extension. The file counts each position from the one before it on the
 * same contig, which keeps its varint short.
 */
import { type Arena, SharedArena, sharedInts } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { appendShifted, RowJoiner, type Slices } from "../slices.ts";
import { quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import { producer } from "../../runtime/threads/produce.ts";
import type { Part, Team } from "../../runtime/threads/team.ts";
import { ANY_BASE } from "../bases.ts";
import { type PackedTexts, TextColumn } from "../text_column.ts";
import { FieldReader, type Fields } from "./field_reader.ts";
import { type AmbiguityTable, EXTENSION, EXTENSION_SAMPLE, SIZED } from "./mat.ts";
import { putField, putVarint, sizeOfField, sizeOfVarint } from "./wire.ts";

/** The samples of one part of a file. Each column of values follows that of the samples' ends. */
type DecodedSamples = readonly [
  nameEnds: Int32Array,
  names: Uint8Array,
  gapEnds: Int32Array,
  gaps: Int32Array,
  callEnds: Int32Array,
  calls: Int32Array,
];

export const decodeSamples = producer(
  (input: Fields & { contigs: number }, part: Part, scratch) => {
    const reader = new FieldReader(input, part.from);
    return reader.guard(() => samplesIn(reader, input, part, scratch));
  },
);

function samplesIn(
  reader: FieldReader,
  { bytes, file, contigs }: Fields & { contigs: number },
  { from, to }: Part,
  scratch: Arena,
): DecodedSamples {
  const [nameEnds, gapEnds, callEnds] = [new IntList(), new IntList(), new IntList()];
  const names = new ByteWriter(scratch.room("bytes", to - from));
  const gaps = new IntList(scratch.ints("values", to - from));
  const calls = new IntList();
  while (reader.next(to)) {
    const end = reader.end(to);
    const firstGap = gaps.length;
    const firstCall = calls.length;
    let nameFrom = 0;
    let nameTo = 0;
    while (reader.next(end)) {
      if (reader.field === EXTENSION_SAMPLE.gaps) readPacked(reader, end, gaps);
      else if (reader.field === EXTENSION_SAMPLE.calls) readPacked(reader, end, calls);
      else if (reader.field === EXTENSION_SAMPLE.name) {
        nameFrom = reader.skipContent(end);
        nameTo = reader.pbf.pos;
      }
    }
    const isValid = addUpTriples(gaps, firstGap, contigs) &&
      addUpTriples(calls, firstCall, contigs) && haveSets(calls, firstCall);
    if (!isValid) {
      const name = decodeText(bytes.slice(nameFrom, nameTo), file);
      throw reader.damaged(`the ambiguity of ${quote(name)} is not valid`);
    }
    names.copy(bytes, nameFrom, nameTo);
    nameEnds.push(names.length);
    gapEnds.push(gaps.length);
    callEnds.push(calls.length);
  }
  return [
    nameEnds.view(),
    names.view(),
    gapEnds.view(),
    gaps.view(),
    callEnds.view(),
    calls.view(),
  ];
}

function readPacked(reader: FieldReader, limit: number, numbers: IntList): void {
  const end = reader.end(limit);
  while (reader.pbf.pos < end) numbers.push(reader.pbf.readVarint() | 0);
}

/** Makes the positions from `first` on absolute. False unless they are of triples on contigs. */
function addUpTriples({ data, length }: IntList, first: number, contigs: number): boolean {
  if ((length - first) % 3 !== 0) return false;
  for (let i = first; i < length; i += 3) {
    if (i > first && data[i] === data[i - 3]) data[i + 1] += data[i - 2];
    if (data[i] < 0 || data[i] >= contigs || data[i + 1] <= 0 || data[i + 2] <= 0) return false;
  }
  return true;
}

function haveSets({ data, length }: IntList, first: number): boolean {
  for (let i = first + 2; i < length; i += 3) {
    if (data[i] >= 256 || data[i] >> 4 === 0 || (data[i] & ANY_BASE) === 0) return false;
  }
  return true;
}

// The room that is taken at first. What is never used takes no memory.
const NUMBERS_PER_NODE = 16;
const NAME_SIZE = 32;

/** Joins the decoded parts of an extension's samples. */
export class AmbiguityBuilder {
  readonly #arena = new SharedArena();
  readonly #nameStart: IntList;
  readonly #gaps: RowJoiner;
  readonly #calls: RowJoiner;

  constructor(expectedNodes: number) {
    this.#arena.bytes("names", expectedNodes * NAME_SIZE);
    this.#nameStart = new IntList(sharedInts(expectedNodes + 1));
    this.#nameStart.push(0);
    this.#gaps = new RowJoiner(
      sharedInts(expectedNodes + 1),
      sharedInts(expectedNodes * NUMBERS_PER_NODE),
    );
    this.#calls = new RowJoiner(sharedInts(expectedNodes + 1), sharedInts(expectedNodes));
  }

  append([nameEnds, names, gapEnds, gaps, callEnds, calls]: DecodedSamples): void {
    const size = this.#nameStart.view().at(-1)!;
    this.#arena.bytes("names", size + names.length).set(names, size);
    appendShifted(this.#nameStart, nameEnds, size);
    this.#gaps.append(gapEnds, gaps);
    this.#calls.append(callEnds, calls);
  }

  finish(file: string, team: Team): AmbiguityTable {
    const start = this.#nameStart.view();
    const bytes = this.#arena.bytes("names", start.at(-1)!);
    const names = { bytes, from: start.subarray(0, -1), to: start.subarray(1) };
    const samples = TextColumn.read(names, file, team);
    return { samples, gaps: this.#gaps.slices(), calls: this.#calls.slices() };
  }
}

/** An `AmbiguityTable` as threads read it. */
interface PackedAmbiguity extends Pick<AmbiguityTable, "gaps" | "calls"> {
  readonly names: PackedTexts;
  readonly rows: Int32Array;
}

/** The bytes that a sample usually has at most. */
const SAMPLE_SIZE = 64;

export const encodeSamples = producer((table: PackedAmbiguity, { from, to }: Part, scratch) => {
  const { names, rows, gaps, calls } = table;
  const out = new ByteWriter(scratch.room("bytes", (to - from) * SAMPLE_SIZE));
  for (let sample = from; sample < to; sample++) {
    const nameFrom = names.from[rows[sample]];
    const nameTo = names.to[rows[sample]];
    const gapsSize = sizeOfTriples(gaps, sample);
    const callsSize = sizeOfTriples(calls, sample);
    putVarint(out, (EXTENSION.sample << 3) | SIZED);
    putVarint(out, sizeOfField(nameTo - nameFrom) + sizeIfAny(gapsSize) + sizeIfAny(callsSize));
    putField(out, EXTENSION_SAMPLE.name, SIZED, nameTo - nameFrom);
    out.copy(names.bytes, nameFrom, nameTo);
    if (gapsSize > 0) putField(out, EXTENSION_SAMPLE.gaps, SIZED, gapsSize);
    putTriples(out, gaps, sample);
    if (callsSize > 0) putField(out, EXTENSION_SAMPLE.calls, SIZED, callsSize);
    putTriples(out, calls, sample);
  }
  return [out.view()];
});

function sizeIfAny(contentSize: number): number {
  return contentSize === 0 ? 0 : sizeOfField(contentSize);
}

function putTriples(out: ByteWriter, { from, to, values }: Slices, row: number): void {
  for (let i = from[row]; i < to[row]; i += 3) {
    putVarint(out, values[i]);
    putVarint(out, storedPosition(values, from[row], i));
    putVarint(out, values[i + 2]);
  }
}

function sizeOfTriples({ from, to, values }: Slices, row: number): number {
  let size = 0;
  for (let i = from[row]; i < to[row]; i += 3) {
    size += sizeOfVarint(values[i]) + sizeOfVarint(storedPosition(values, from[row], i)) +
      sizeOfVarint(values[i + 2]);
  }
  return size;
}

function storedPosition(triples: Int32Array, first: number, at: number): number {
  const before = at > first && triples[at] === triples[at - 3] ? triples[at - 2] : 0;
  return (triples[at + 1] - before) >>> 0;
}
