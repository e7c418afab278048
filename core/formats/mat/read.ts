import { PbfReader } from "pbf";
import { IntList } from "../../runtime/collections/int_list.ts";
import { CoppiceError, InputError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { decodeText, sameBytes } from "../../runtime/io/lines.ts";
import { ANY_BASE } from "../bases.ts";
import { expectFormat } from "../detect.ts";
import type { Topology } from "../newick/read.ts";
import { AmbiguityTable } from "./ambiguity.ts";
import {
  CONDENSED,
  EXTENSION,
  EXTENSION_FORMAT,
  EXTENSION_HEADER,
  EXTENSION_SAMPLE,
  EXTENSION_VERSION,
  FILE,
  isCondensedName,
  ITEMS,
  type Mat,
  MUTATION,
  SIZED,
  VARINT,
} from "./mat.ts";
import { NameDecoder } from "./name_decoder.ts";
import { parseMatNewick } from "./newick.ts";
import { decodeTriples } from "./triples.ts";
import { wholeFields } from "./whole_fields.ts";

export async function readMat(input: Input): Promise<Mat> {
  expectFormat(input, "a mutation-annotated tree (MAT)", "mat");
  const decoder = new Decoder(input.name);
  for await (const fields of wholeFields(input)) decoder.decode(fields);
  return decoder.finish();
}

/** `pbf` trusts its input, so this checks each field's type and extent. */
class Decoder {
  readonly #name: string;
  /** The part of the file that is being read, where it starts, and the decoder of its names. */
  #pbf = new PbfReader(new Uint8Array(0));
  #offset = 0;
  #texts: NameDecoder | undefined;
  #topology: Topology | undefined;
  readonly #mutationStart = new IntList();
  readonly #positions = new IntList();
  readonly #bases = new IntList();
  readonly #contigOf = new IntList();
  /** By name, each contig's index, in the order in which mutations name them. */
  readonly #contigs = new Map<string, number>();
  #latestContig: { name: Uint8Array; index: number } | undefined;
  #extension: { contigs: string[]; ambiguity: AmbiguityTable } | undefined;
  readonly #masked = new Map<number, Uint8Array[]>();
  readonly #condensed = new Map<string, string[]>();
  readonly #labels = new Map<number, string[]>();
  #labelColumns = 0;
  #metadataCount = 0;
  /** The number of the field that is being read. */
  #field = 0;

  constructor(name: string) {
    this.#name = name;
    this.#mutationStart.push(0);
  }

  /** Takes the next part of the file, which ends where one of its fields does, or at its end. */
  decode(bytes: Uint8Array): void {
    this.#offset += this.#pbf.length;
    this.#pbf = new PbfReader(bytes);
    this.#texts = new NameDecoder(bytes, this.#name);
    try {
      this.#fields(bytes.length);
    } catch (error) {
      if (error instanceof CoppiceError) throw error;
      throw this.damaged("it is not valid protobuf");
    }
  }

  #fields(size: number): void {
    while (this.#nextField(size)) {
      if (this.#field === FILE.newick) this.#topology = this.#newick(size);
      else if (this.#field === FILE.mutationLists) this.#mutationList(this.#end(size));
      else if (this.#field === FILE.condensed) this.#condensedNode(this.#end(size));
      else if (this.#field === FILE.metadata) this.#metadata(this.#end(size));
      else if (this.#field === EXTENSION.header) this.#extensionHeader(this.#end(size));
      else if (this.#field === EXTENSION.sample) this.#sampleAmbiguity(this.#end(size));
    }
  }

  finish(): Mat {
    const topology = this.#topology;
    if (!topology) throw this.damaged("it holds no tree");
    this.#checkWhole(topology);
    return {
      ...topology,
      mutationStart: this.#mutationStart.view(),
      positions: this.#positions.view(),
      bases: this.#bases.view(),
      contigs: [...this.#contigs.keys()],
      contigOf: this.#contigOf.view(),
      extension: this.#extension,
      masked: this.#masked,
      condensed: this.#condensed,
      labelColumns: this.#labelColumns,
      labels: this.#labels,
    };
  }

  damaged(problem: string): InputError {
    return new InputError(
      `${this.#name}: truncated, damaged or not a MAT: ${problem}. Copy or make the file again.`,
    );
  }

  /** Protobuf has no end mark, so a cut between two fields shows only in the counts. */
  #checkWhole({ names }: Topology): void {
    const lists = this.#mutationStart.length - 1;
    const metadata = this.#metadataCount;
    if (lists !== names.length) {
      throw this.damaged(`it has ${names.length} nodes but ${lists} mutation lists`);
    }
    if (metadata !== 0 && metadata !== names.length) {
      throw this.damaged(`it has ${names.length} nodes but metadata for ${metadata}`);
    }
    if (metadata !== 0) return;
    const lost = names.find((name) => isCondensedName(name) && !this.#condensed.has(name));
    if (lost) throw this.damaged(`the samples of ${quote(lost)} are missing`);
  }

  #newick(limit: number): Topology {
    const end = this.#end(limit);
    const bytes = this.#pbf.buf.subarray(this.#pbf.pos, end);
    this.#pbf.pos = end;
    return parseMatNewick(bytes, `${this.#name}, Newick text`);
  }

  #mutationList(end: number): void {
    while (this.#nextField(end)) {
      if (this.#field === ITEMS) this.#mutation(this.#end(end));
    }
    this.#mutationStart.push(this.#positions.length);
  }

  #mutation(end: number): void {
    const pbf = this.#pbf;
    const start = pbf.pos;
    const node = this.#mutationStart.length - 1;
    let position = 0;
    let reference = 0;
    let parent = 0;
    let set = 0;
    let nameFrom = 0;
    let nameTo = 0;
    while (this.#nextField(end)) {
      const field = this.#field;
      if (field === MUTATION.position) position = this.#integer();
      else if (field === MUTATION.reference) reference = this.#integer();
      else if (field === MUTATION.parent) parent = this.#integer();
      else if (field === MUTATION.bases) {
        // Protobuf lets a repeated number come singly, or packed into one field.
        const stop = pbf.type === VARINT ? pbf.pos + 1 : this.#end(end);
        while (pbf.pos < stop) set |= baseSet(pbf.readVarint(true));
      } else if (field === MUTATION.chromosome) {
        nameTo = this.#end(end);
        nameFrom = pbf.pos;
        pbf.pos = nameTo;
      }
    }
    if (position < 0) {
      if (!this.#masked.has(node)) this.#masked.set(node, []);
      this.#masked.get(node)!.push(pbf.buf.slice(start, end));
      return;
    }
    if (position === 0 || set <= 0 || baseSet(reference) < 0) {
      throw this.damaged(`node ${node} has a mutation without a valid position or bases`);
    }
    this.#positions.push(position);
    this.#bases.push((baseSet(reference) << 8) | (set << 4) | (baseSet(parent) & 15));
    this.#contigOf.push(this.#contigIndex(nameFrom, nameTo));
  }

  /** Nearly every mutation names the same contig as the one before, which need not be decoded. */
  #contigIndex(from: number, to: number): number {
    const { buf } = this.#pbf;
    const latest = this.#latestContig;
    if (latest && sameBytes(buf, from, to, latest.name, 0, latest.name.length)) return latest.index;

    const name = buf.slice(from, to);
    const text = decodeText(name, this.#name);
    const index = this.#contigs.get(text) ?? this.#contigs.size;
    this.#contigs.set(text, index);
    this.#latestContig = { name, index };
    return index;
  }

  #extensionHeader(end: number): void {
    const contigs: string[] = [];
    let format = "";
    let version = 0;
    while (this.#nextField(end)) {
      const field = this.#field;
      if (field === EXTENSION_HEADER.format) format = this.#text(end);
      else if (field === EXTENSION_HEADER.version) version = this.#integer();
      else if (field === EXTENSION_HEADER.contigs) contigs.push(this.#text(end));
    }
    if (format !== EXTENSION_FORMAT) return;
    if (version !== EXTENSION_VERSION) {
      throw new InputError(
        `${this.#name}: its ambiguity and contigs are stored in version ${version}, and this ` +
          `coppice reads ${EXTENSION_VERSION}. Use a later coppice.`,
      );
    }
    this.#extension = { contigs, ambiguity: new AmbiguityTable() };
  }

  #sampleAmbiguity(end: number): void {
    const extension = this.#extension;
    // Without our header before it, the field is another program's.
    if (!extension) {
      this.#pbf.pos = end;
      return;
    }
    const gapNumbers: number[] = [];
    const callNumbers: number[] = [];
    let name = "";
    while (this.#nextField(end)) {
      const field = this.#field;
      if (field === EXTENSION_SAMPLE.name) name = this.#text(end);
      else if (field === EXTENSION_SAMPLE.gaps) this.#packed(end, gapNumbers);
      else if (field === EXTENSION_SAMPLE.calls) this.#packed(end, callNumbers);
    }
    const gaps = decodeTriples(gapNumbers, extension.contigs.length);
    const calls = decodeTriples(callNumbers, extension.contigs.length);
    const hasSets = (value: number, i: number): boolean =>
      i % 3 < 2 || (value < 256 && value >> 4 !== 0 && (value & ANY_BASE) !== 0);
    if (!gaps || !calls?.every(hasSets)) {
      throw this.damaged(`the ambiguity of ${quote(name)} is not valid`);
    }
    extension.ambiguity.add(name, gaps, calls);
  }

  #packed(limit: number, numbers: number[]): void {
    const end = this.#end(limit);
    while (this.#pbf.pos < end) numbers.push(this.#pbf.readVarint());
  }

  #condensedNode(end: number): void {
    const samples: string[] = [];
    let name = "";
    while (this.#nextField(end)) {
      const field = this.#field;
      if (field === CONDENSED.name) name = this.#text(end);
      else if (field === CONDENSED.samples) samples.push(this.#text(end));
    }
    if (samples.length === 0 || this.#condensed.has(name)) {
      throw this.damaged(`the condensed node ${quote(name)} is empty or repeated`);
    }
    this.#condensed.set(name, samples);
  }

  #metadata(end: number): void {
    const node = this.#metadataCount++;
    // Most nodes have no label, and get no list.
    let labels: string[] | undefined;
    let column = 0;
    while (this.#nextField(end)) {
      if (this.#field !== ITEMS) continue;
      const label = this.#text(end);
      if (label !== "") labels ??= Array(column).fill("");
      labels?.push(label);
      column++;
    }
    this.#labelColumns = Math.max(this.#labelColumns, column);
    if (labels) this.#labels.set(node, labels);
  }

  /**
   * Moves to the next field before `end`, if there is one. A field that was not read is skipped.
   */
  #nextField(end: number): boolean {
    const pbf = this.#pbf;
    this.#field = pbf.nextField(end);
    if (this.#field === 0 ? pbf.pos !== end : pbf.pos >= end) throw this.#cut();
    return this.#field !== 0;
  }

  /** Reads the size of a field that has one, and returns where that field ends. */
  #end(limit: number): number {
    const pbf = this.#pbf;
    if (pbf.type !== SIZED) {
      throw this.damaged(`a field at byte ${this.#offset + pbf.pos} has the wrong type`);
    }
    const end = pbf.readVarint() + pbf.pos;
    if (end > limit) throw this.#cut();
    return end;
  }

  #cut(): InputError {
    return this.damaged(`the field at byte ${this.#offset + this.#pbf.pos} is cut short`);
  }

  #integer(): number {
    const pbf = this.#pbf;
    if (pbf.type !== VARINT) {
      throw this.damaged(`a field at byte ${this.#offset + pbf.pos} has the wrong type`);
    }
    return pbf.readVarint(true) | 0;
  }

  #text(limit: number): string {
    const end = this.#end(limit);
    const text = this.#texts!.decode(this.#pbf.pos, end);
    this.#pbf.pos = end;
    return text;
  }
}

/** The set of a base numbered 0 to 3; -1 for any other number. */
function baseSet(base: number): number {
  return base >= 0 && base < 4 ? 1 << base : -1;
}
