import { altCount } from "../../formats/vcf/alleles.ts";
import { Genotype, isGenotypeKey } from "../../formats/vcf/genotype.ts";
import { CHROM, FILTER, QUAL, SAMPLES, VcfRecord } from "../../formats/vcf/record.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { sameBytes } from "../../runtime/io/lines.ts";
import { FormatCache } from "../format_cache.ts";
import { QUALITY_KEYS } from "../options.ts";
import { excerptOf, SampleColumn } from "../sample_column.ts";
import { HEADER_WORDS, SIZE } from "./entries.ts";

const MIN_DP_KEY = utf8("MIN_DP=");
const DP_KEY = utf8("DP=");
const DOT = 46;

/** Where a FORMAT has the fields that say how sure a record is. -1 is none. */
interface Confidence {
  readonly keys: readonly string[];
  readonly genotype: number;
  readonly quality: number;
  readonly depth: number;
  readonly filter: number;
}

/** An entry's line as a record. The object is reused. */
export class EntryRecord {
  readonly record = new VcfRecord("the cohort");
  readonly column = new SampleColumn();
  format!: Confidence;
  #words: Int32Array | undefined;
  #bytes: Uint8Array = new Uint8Array(0);
  readonly #genotype = new Genotype();
  readonly #formats = new FormatCache((keys): Confidence => {
    const firstOf = (names: readonly string[]): number =>
      keys.indexOf(names.find((name) => keys.includes(name))!);
    return {
      keys,
      genotype: keys.findIndex(isGenotypeKey),
      quality: firstOf([...QUALITY_KEYS, "RGQ"]),
      // Strelka gives an indel's depth as DPI.
      depth: firstOf(["MIN_DP", "DP", "DPI"]),
      filter: keys.indexOf("FT"),
    };
  });

  read(words: Int32Array, at: number): void {
    if (words !== this.#words) {
      this.#words = words;
      this.#bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    }
    const from = 4 * (at + HEADER_WORDS);
    this.record.split(this.#bytes, from, from + words[at + SIZE]);
    this.column.read(this.record, this.record.starts[SAMPLES]);
    this.format = this.#formats.of(this.record);
  }

  /** Whether the entry at `at`, among the same words, has this one's columns up to ALT. */
  hasAllelesOf(at: number): boolean {
    const { bytes, starts } = this.record;
    const from = 4 * (at + HEADER_WORDS);
    const size = starts[QUAL] - starts[CHROM];
    return sameBytes(bytes, starts[CHROM], starts[QUAL], bytes, from, from + size);
  }

  /** One of the fixed columns. */
  text(column: number): string {
    const { bytes, starts } = this.record;
    return excerptOf(bytes, starts[column], starts[column + 1] - 1).trim();
  }

  /** It lasts until the next call. A block without GT has two copies of the reference. */
  genotype(isBlock: boolean): Genotype {
    const { record, format } = this;
    const genotype = this.#genotype;
    genotype.read(record, record.starts[SAMPLES], format.genotype, altCount(record));
    if (isBlock && format.genotype < 0) {
      genotype.alleles.data[0] = 0;
      genotype.alleles.push(0);
      genotype.isPhased = false;
    }
    return genotype;
  }

  /** NaN if it is not known. */
  get quality(): number {
    return this.column.number(this.format.quality);
  }

  /** For a block, its minimum. NaN if it is not known. */
  get depth(): number {
    const { record, format } = this;
    if (format.depth >= 0) return this.column.number(format.depth);
    const depth = Math.max(record.infoCount(MIN_DP_KEY), -1);
    const stated = depth >= 0 ? depth : record.infoCount(DP_KEY);
    return stated >= 0 ? stated : NaN;
  }

  /** The filters that it has failed, in FILTER or FT. Undefined if there are none. */
  get failedFilters(): string | undefined {
    const { bytes, starts } = this.record;
    if (bytes[starts[FILTER]] === DOT && this.format.filter < 0) return undefined;
    const names = [this.text(FILTER), this.column.text(this.format.filter) ?? "."];
    return [...new Set(names)].filter((name) => name !== "." && name !== "PASS").join(";") ||
      undefined;
  }
}
