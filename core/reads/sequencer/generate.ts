/** Turns a batch of fragments into FASTQ text and BAM records, on any thread. */
import { gzipSync } from "node:zlib";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { LF } from "../../runtime/io/lines.ts";
import { Random, scramble } from "../../runtime/random.ts";
import { firstStart, QUANTILES, startsEnd } from "../sampling/fragments.ts";
import { type LoadedSlice, startAt } from "../sampling/plan.ts";
import { MAX_NAME, nameStem, writeName } from "../truth/read_names.ts";
import { type SortedBamRecords, TruthRecords } from "../truth/truth_records.ts";
import { Mate, Template } from "./mate.ts";
import { type QualityPieces, QualitySampler } from "./qualities.ts";

const AT = 64;
const PLUS = 43;
const GZIP_LEVEL = 2;
/** The bytes that a name is expected to take. */
const EXPECTED_NAME_SIZE = 160;

/** What all jobs of a simulation share. */
export interface ReadSettings {
  readonly seed: number;
  readonly sample: string;
  readonly readLength: number;
  readonly quantiles: Int32Array;
  /** One for each mate. */
  readonly pieces: readonly QualityPieces[];
  readonly hasErrors: boolean;
  /** Per FASTQ file, whether it is compressed. With one file, the mates alternate in it. */
  readonly fastq: readonly boolean[];
  /** How the CIGARs of the truth spell aligned bases, if it is wanted. */
  readonly truth: "M" | "=X" | undefined;
}

export interface GenerateJob {
  readonly settings: ReadSettings;
  readonly contig: { readonly name: string; readonly number: number; readonly length: number };
  readonly firstIndex: number;
  readonly count: number;
  readonly slices: readonly LoadedSlice[];
  /**
   * Memory for each FASTQ file's text. It is used again, since fresh pages cost as much as the
   * text.
   */
  readonly buffers: readonly SharedArrayBuffer[];
}

export interface Generated {
  readonly fastq: Uint8Array[];
  /** The names that were cut, whole, one on each line. */
  readonly longNames: Uint8Array;
  readonly truth: SortedBamRecords | undefined;
  readonly errors: number;
  readonly readsInInsertions: number;
}

export function* generate(job: GenerateJob): Generator<void, Generated> {
  const generator = new ReadGenerator(job);
  for (const slice of job.slices) {
    generator.addSlice(slice);
    yield;
  }
  return generator.finish();
}

/** The buffers of a result that can be moved to another thread. */
export function buffersOf({ truth }: Generated): ArrayBufferLike[] {
  return truth ? [truth.bytes.buffer] : [];
}

export function bytesPerRead(readLength: number): number {
  return 2 * readLength + EXPECTED_NAME_SIZE;
}

class ReadGenerator {
  readonly #random: Random;
  readonly #mates: Mate[];
  readonly #files: FastqText[];
  readonly #truth: TruthRecords | undefined;
  readonly #name = new ByteWriter(4 * MAX_NAME);
  readonly #longNames = new ByteWriter(16);
  #nameView = new DataView(this.#name.bytes.buffer);
  #index: number;
  #errors = 0;
  #readsInInsertions = 0;

  constructor(private readonly job: GenerateJob) {
    const {
      settings: { seed, readLength, pieces, hasErrors, truth },
      contig,
      firstIndex,
      count,
    } = job;
    // The seed depends on the batch alone, so it does not matter which thread or shard makes it.
    const random = new Random(new Random(seed).seed() ^ scramble(new Random(firstIndex).seed()));
    this.#random = random;
    const size = count * pieces.length * bytesPerRead(readLength);
    this.#mates = pieces.map((own) =>
      new Mate(readLength, new QualitySampler(own, readLength, hasErrors, random))
    );
    this.#files = job.buffers.map((buffer) => new FastqText(buffer));
    if (truth) {
      this.#truth = new TruthRecords(
        contig.number,
        contig.length,
        truth === "=X",
        readLength,
        size,
      );
    }
    this.#index = firstIndex;
  }

  addSlice(slice: LoadedSlice): void {
    const { settings: { sample, quantiles, readLength }, contig } = this.job;
    const { span, total } = slice;
    const random = this.#random;
    const template = new Template(slice);
    const stem = nameStem(sample, contig.name, slice.copy);
    const mates = this.#mates;
    const maxStarts = startsEnd(span, quantiles[0]) - firstStart(span, quantiles[QUANTILES - 1]);
    for (let i = slice.first; i < slice.last; i++) {
      // A length is as likely as it has places to start, which rejection sampling brings about. One
      // draw gives the length (10 bits), the strand (1 bit) and the test (21 bits).
      let fragment: number;
      let bits: number;
      do {
        bits = random.bits();
        fragment = Math.min(span.length, quantiles[bits & (QUANTILES - 1)]);
      } while (
        ((bits >>> 11) / 2 ** 21) * maxStarts >=
          startsEnd(span, fragment) - firstStart(span, fragment)
      );
      const start = startAt(span, fragment, (i + random.next()) / total);
      const isReverse = (bits & QUANTILES) !== 0;
      const last = start + fragment - readLength;
      mates[0].draw(template, isReverse ? last : start, isReverse, random);
      if (mates.length > 1) mates[1].draw(template, isReverse ? start : last, !isReverse, random);
      this.#write(template, stem);
    }
  }

  finish(): Generated {
    const fastq = this.#files.map(({ out }, i) =>
      this.job.settings.fastq[i] ? gzipSync(out.view(), { level: GZIP_LEVEL }) : out.view()
    );
    return {
      fastq,
      longNames: this.#longNames.view(),
      truth: this.#truth?.sorted(),
      errors: this.#errors,
      readsInInsertions: this.#readsInInsertions,
    };
  }

  #write(template: Template, stem: Uint8Array): void {
    const name = this.#name;
    const mates = this.#mates;
    const files = this.#files;
    name.length = 0;
    writeName(name, this.#index++, stem, mates, template.bases);
    if (name.length > MAX_NAME) {
      this.#longNames.copy(name.view());
      this.#longNames.byte(LF);
      name.length = MAX_NAME;
    }
    if (name.bytes.length !== this.#nameView.byteLength) {
      this.#nameView = new DataView(name.bytes.buffer);
    }
    for (let i = 0; i < mates.length; i++) {
      if (files.length > 0) {
        files[i < files.length ? i : 0].add(this.#nameView, name.length, mates[i], template.view);
      }
      this.#errors += mates[i].errors.length;
      if (mates[i].alignment.insertionOffset >= 0) this.#readsInInsertions++;
    }
    this.#truth?.add(this.#nameView, name.length, mates, template);
  }
}

/** Text is copied as 8-byte floats: ASCII never makes a NaN, whose bits might change. */
class FastqText {
  readonly out: ByteWriter;
  #view: DataView;

  constructor(buffer: SharedArrayBuffer) {
    this.out = new ByteWriter(buffer);
    this.#view = new DataView(this.out.bytes.buffer);
  }

  add(
    name: DataView,
    nameSize: number,
    { length, sequencedAt, errors, qualities: { words } }: Mate,
    template: DataView,
  ): void {
    const { out } = this;
    const before = out.bytes;
    const bytes = out.reserve(nameSize + 2 * length + 32);
    if (bytes !== before) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    let at = out.length;
    bytes[at++] = AT;
    for (let i = 0; i < nameSize; i += 8) view.setFloat64(at + i, name.getFloat64(i, true), true);
    at += nameSize;
    bytes[at++] = LF;

    for (let i = 0; i < length; i += 8) {
      view.setFloat64(at + i, template.getFloat64(sequencedAt + i, true), true);
    }
    for (let i = 0; i < errors.length; i++) bytes[at + (errors.data[i] >> 8)] = errors.data[i];
    at += length;
    bytes[at++] = LF;
    bytes[at++] = PLUS;
    bytes[at++] = LF;

    for (let i = 0; i < words.length; i++) view.setFloat64(at + 8 * i, words[i], true);
    bytes[at + length] = LF;
    out.length = at + length + 1;
  }
}
