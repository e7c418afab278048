import type { Alignment } from "../../formats/alignments/read.ts";
import {
  consumesReference,
  DUPLICATE,
  lengthOf,
  PAIRED,
  PROPER,
  REVERSE,
  SECOND,
} from "../../formats/alignments/record.ts";
import { CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import type { Reference } from "../../formats/fasta/reference.ts";
import { countGcBefore } from "../genome/gc_content.ts";
import { gcSharesIn } from "../sampling/gc_bias.ts";
import { meanOf, Tally, totalCount } from "../sequencer/histogram.ts";
import { GC_STEPS, MAX_DUPLICATES, MAX_FRAGMENT, type ReadModel } from "../sequencer/model.ts";

const ADAPTER_LENGTH = 33;
/**
 * An adapter is the bases on which this share of at least so many reads agree, if they are enough.
 */
const MIN_AGREEMENT = 0.7;
const MIN_ADAPTER_READS = 10;
const MIN_ADAPTER_LENGTH = 12;

/** GC bias is learned from the tiles of the reference in which a fragment starts. */
const TILE = 1000;
const MIN_TILES = 10;
/** A depth leans towards 1 as much as on this many fragments. */
const PRIOR_FRAGMENTS = 100;

/** What alignments show of a library: its fragments' lengths, duplicates, adapters and GC bias. */
export class LibraryLearner {
  readonly #lengths = new Tally();
  #fragments = 0;
  #duplicates = 0;
  /** Per mate, by place after the fragment and by base. */
  readonly #adapterBases = [0, 1].map(() => new Float64Array(4 * ADAPTER_LENGTH));
  readonly #byGc = new Float64Array(GC_STEPS + 1);
  readonly #gcLengths = new Tally();
  readonly #tiles = new Map<string, Set<number>>();

  constructor(private readonly reference: Reference | undefined) {}

  add({ flags, contig, position, cigar, templateLength }: Alignment, bases: Uint8Array): void {
    const isProper = (flags & PROPER) !== 0 && Math.abs(templateLength) <= MAX_FRAGMENT;
    if (isProper && templateLength !== 0) this.#addAdapter(flags, bases, Math.abs(templateLength));
    // Only the left mate has a positive length, so each pair counts once.
    if (flags & PAIRED && !(isProper && templateLength > 0)) return;
    if (isProper) this.#lengths.add(templateLength);
    this.#fragments++;
    if (flags & DUPLICATE) this.#duplicates++;
    else {this.#addGc(
        contig,
        position - 1,
        templateLength || lengthOf(cigar.filter(consumesReference)),
      );}
  }

  model(): Pick<ReadModel, "fragments" | "duplicates" | "adapters" | "gcBias"> {
    const adapters = this.#adapterBases.map(consensusOf);
    const share = Math.min(MAX_DUPLICATES, this.#duplicates / this.#fragments);
    return {
      fragments: this.#lengths.histogram(),
      duplicates: share > 0 ? Number(share.toPrecision(4)) : undefined,
      adapters: adapters.every((bases) => bases.length >= MIN_ADAPTER_LENGTH)
        ? adapters
        : undefined,
      gcBias: this.#gcBias(),
    };
  }

  #addAdapter(flags: number, bases: Uint8Array, fragment: number): void {
    const counts = this.#adapterBases[flags & SECOND ? 1 : 0];
    for (let i = 0; i < ADAPTER_LENGTH && fragment + i < bases.length; i++) {
      const isReverse = (flags & REVERSE) !== 0;
      const code = CODE_OF_BYTE[bases[isReverse ? bases.length - 1 - fragment - i : fragment + i]];
      if (code !== NOT_A_BASE) counts[4 * i + (isReverse ? 3 - code : code)]++;
    }
  }

  #addGc(contig: string, start: number, length: number): void {
    const { reference } = this;
    if (!reference || length <= 0 || start + length > reference.lengths.get(contig)!) return;
    const share = countGcBefore(reference.fetch(contig, start, start + length))[length] / length;
    this.#byGc[Math.round(share * GC_STEPS)]++;
    this.#gcLengths.add(length);
    if (!this.#tiles.has(contig)) this.#tiles.set(contig, new Set());
    this.#tiles.get(contig)!.add(Math.floor(start / TILE));
  }

  /**
   * The fragments of each share of G and C, over those that the covered tiles would give by chance.
   */
  #gcBias(): number[] | undefined {
    const tiles = [...this.#tiles].flatMap(([contig, own]) =>
      Array.from(own, (tile) => ({ contig, tile }))
    );
    if (tiles.length < MIN_TILES) return undefined;
    const lengths = this.#gcLengths.histogram();
    const fragment = meanOf(lengths);
    const byChance = new Float64Array(GC_STEPS + 1);
    for (const { contig, tile } of tiles) {
      const end = Math.min((tile + 1) * TILE, this.reference!.lengths.get(contig)!);
      const shares = gcSharesIn(this.reference!, contig, { start: tile * TILE, end }, fragment);
      for (const share of shares) byChance[Math.round(share * GC_STEPS)] += 1 / shares.length;
    }
    const perTile = totalCount(lengths) / tiles.length;
    return Array.from(this.#byGc, (seen, step) => {
      const depth = (seen + PRIOR_FRAGMENTS) / (byChance[step] * perTile + PRIOR_FRAGMENTS);
      return Number(depth.toPrecision(3));
    });
  }
}

function consensusOf(counts: Float64Array): string {
  let bases = "";
  for (let at = 0; at < counts.length; at += 4) {
    const own = [...counts.subarray(at, at + 4)];
    const commonest = Math.max(...own);
    const reads = own.reduce((a, b) => a + b);
    if (reads < MIN_ADAPTER_READS || commonest < MIN_AGREEMENT * reads) break;
    bases += "ACGT"[own.indexOf(commonest)];
  }
  return bases;
}
