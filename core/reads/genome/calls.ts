import type { Reference } from "../../formats/fasta/reference.ts";
import {
  ALT,
  END_KEY,
  FILTER,
  FORMAT,
  ID,
  INFO,
  REF,
  SAMPLES,
  type VcfRecord,
} from "../../formats/vcf/reader.ts";
import { quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { hashText, Random, scramble } from "../../runtime/random.ts";
import { type Edit, editOf, Edits } from "./edits.ts";

/** How the calls of a VCF are applied. */
export interface CallOptions {
  /**
   * `random` phases unphased calls by the seed; `as-written` keeps their order. Default: `random`.
   */
  unphased?: "random" | "as-written";
  /** Apply only the records whose FILTER is `PASS` or `.`. */
  passOnly?: boolean;
  /** Count a call whose REF is not the reference's, in place of refusing it. */
  skipRefMismatches?: boolean;
  /** The seed of all random choices. */
  seed?: number;
}

/** How many records were applied, wholly or in part, and how many alleles were not, by reason. */
export interface CallCounts {
  applied: number;
  readonly skipped: Record<string, number>;
}

const WINDOW = 1 << 16, MAX_PLOIDY = 256, OPEN_BRACKET = 60;

/** Applies one sample's calls on one contig to its chromosome copies. */
export class ContigCalls {
  /** As many as the highest ploidy so far. A call of lower ploidy is repeated over them. */
  readonly copies = [new Edits()];
  /** The applied calls, as lines of a VCF, if they are wanted. */
  readonly truth: ByteWriter | undefined;
  readonly #length: number;
  readonly #seed: number;
  #window = "";
  #windowStart = 0;

  constructor(
    private readonly contig: string,
    private readonly reference: Reference,
    private readonly options: CallOptions & { seed: number; keepsTruth: boolean },
    private readonly counts: CallCounts,
  ) {
    this.#length = reference.lengths.get(contig)!;
    this.#seed = hashText(`${options.seed} ${contig}`);
    if (options.keepsTruth) this.truth = new ByteWriter(16);
  }

  /** Takes a record that reaches to `end`, and the number of the sample's column. */
  add(record: VcfRecord, sample: number, end: number): void {
    const values = sampleColumn(record, sample).split(":"), keys = record.text(FORMAT).split(":");
    const genotype = (values[keys.indexOf("GT")] ?? ".").replace(/^[/|]/, ""),
      alts = record.text(ALT).toUpperCase().split(",");
    if (!/^(?:\d+|\.)(?:[/|](?:\d+|\.))*$/.test(genotype)) {
      throw record.error(`${quote(genotype)} is not a genotype.`);
    }
    const alleles = genotype.split(/[/|]/).map(Number),
      isBlock = alts.length === 1 && /^(?:\.|<\*>|<NON_REF>)$/.test(alts[0]);
    if (alleles.length > MAX_PLOIDY) {
      throw record.error(`the ploidy is ${alleles.length}, and at most ${MAX_PLOIDY} is taken.`);
    }
    if (alleles.some((allele) => allele > alts.length)) {
      throw record.error(`GT is ${genotype}, but ALT has ${alts.length} alleles.`);
    }
    if (genotype !== ".") {
      for (let copy = this.copies.length, known = copy; copy < alleles.length; copy++) {
        this.copies.push(this.copies[copy % known].copy());
      }
    }
    if (
      alleles.some(Number.isNaN) && !isBlock && keys.includes("GT") &&
      (genotype !== "." || !keys.includes("LAA"))
    ) this.#skip("missing");
    if (!alleles.some((allele) => allele > 0)) return;
    if (this.options.passOnly && !/^(?:PASS|\.)$/.test(record.text(FILTER))) {
      return this.#skip("filtered");
    }
    const ref = record.text(REF).toUpperCase();
    if (!this.#refAgrees(record, ref)) return this.#skip("REF differs");

    const edits = alts.map((alt, i) =>
      alleles.includes(i + 1) ? this.#editOf(record, ref, alt, end) : undefined
    );
    this.#phase(alleles, genotype, values[keys.indexOf("PS")], record.position, edits);
    const applied = this.copies.map((copy, i) => {
      const allele = alleles[i % alleles.length], edit = edits[allele - 1];
      if (!edit) return 0;
      return copy.add(edit) ? allele : (this.#skip("overlapping"), 0);
    });
    if (!applied.some((allele) => allele > 0)) return;
    this.counts.applied++;
    if (this.truth) this.#writeTruth(this.truth, record, ref, alts, applied, edits);
  }

  /** Undefined for an allele that changes nothing by itself, or that cannot be spelled. */
  #editOf(record: VcfRecord, ref: string, alt: string, end: number): Edit | undefined {
    if (/^[ACGTN]+$/.test(alt)) return editOf(record.position - 1, ref, alt);
    // The deletion that `*` stands for has a record of its own.
    if (alt === "*") return undefined;
    if (!/^<(?:DEL(?::.*)?|CN0)>$/.test(alt)) return void this.#skip("symbolic");
    if (end <= record.position || end > this.#length) {
      return void this.#skip("deletion without a valid END");
    }
    return { start: record.position, end, bases: "" };
  }

  /**
   * Shuffles an unphased call's alleles, or those of a whole phase set alike. Of the turns of an
   * unphased call, one in which nothing overlaps is preferred: `*` then lies on the deletion.
   */
  #phase(
    alleles: number[],
    genotype: string,
    phaseSet: string | undefined,
    position: number,
    edits: (Edit | undefined)[],
  ): void {
    const isPhased = !genotype.includes("/"),
      hasSet = isPhased && phaseSet !== undefined && phaseSet !== ".";
    if (this.options.unphased === "as-written" || (isPhased && !hasSet)) return;
    new Random(this.#seed ^ scramble(hasSet ? hashText(phaseSet) : position)).shuffle(alleles);
    const fits = (): boolean =>
      this.copies.every((copy, i) => copy.accepts(edits[alleles[i % alleles.length] - 1]));
    for (let turn = 0; !isPhased && turn < alleles.length && !fits(); turn++) {
      alleles.push(alleles.shift()!);
    }
  }

  #refAgrees(record: VcfRecord, ref: string): boolean {
    const start = record.position - 1, end = start + ref.length, { contig, reference } = this;
    let problem = `the record ends at ${end}, but ${
      quote(contig)
    } has ${this.#length} bases in ${reference.name}.`;
    if (start >= 0 && end <= this.#length) {
      if (start < this.#windowStart || end > this.#windowStart + this.#window.length) {
        this.#windowStart = start;
        this.#window = new TextDecoder().decode(
          reference.fetch(contig, start, Math.min(this.#length, end + WINDOW)),
        );
      }
      const actual = this.#window.slice(start - this.#windowStart, end - this.#windowStart);
      const agrees = (base: string, i: number): boolean =>
        base === actual[i] || base === "N" || !"ACGT".includes(actual[i]);
      if (actual === ref || (/^[A-Z]+$/.test(ref) && [...ref].every(agrees))) return true;
      problem = `REF is ${quote(ref)} but ${reference.name} has ${
        quote(actual)
      } at ${contig}:${record.position}.`;
    }
    if (this.options.skipRefMismatches) return false;
    throw record.error(`${problem} Is this the right assembly?`);
  }

  #writeTruth(
    out: ByteWriter,
    record: VcfRecord,
    ref: string,
    alts: string[],
    applied: number[],
    edits: (Edit | undefined)[],
  ): void {
    const used = [...new Set(applied)].filter(Boolean).sort((a, b) => a - b),
      symbolic = used.find((allele) => alts[allele - 1][0] === "<");
    const columns = [
      ...[
        this.contig,
        record.position,
        record.text(ID),
        ref,
        used.map((allele) => alts[allele - 1].replace(/<.*/, "<DEL>")).join(),
        ".",
        "PASS",
      ],
      ...[
        symbolic ? `END=${edits[symbolic - 1]!.end}` : ".",
        "GT",
        applied.map((allele) => used.indexOf(allele) + 1).join("|"),
      ],
    ];
    out.text(`${columns.join("\t")}\n`);
  }

  #skip(reason: string): void {
    this.counts.skipped[reason] = (this.counts.skipped[reason] ?? 0) + 1;
  }
}

/** The last base that a record covers: by END, by a deletion's SVLEN, or by REF. */
export function reachOf(record: VcfRecord): number {
  const { bytes, starts, position } = record, last = position + starts[REF + 1] - starts[REF] - 2;
  if (!bytes.subarray(starts[ALT], starts[ALT + 1]).includes(OPEN_BRACKET)) return last;
  const end = record.infoCount(END_KEY);
  return Math.max(
    last,
    end >= 0 ? end : position + Number(/(?:^|;)SVLEN=-?(\d+)/.exec(record.text(INFO))?.[1] ?? 0),
  );
}

function sampleColumn(record: VcfRecord, sample: number): string {
  const { bytes, end } = record;
  let from = record.starts[SAMPLES], to = from;
  for (let column = 0; column <= sample; column++, to++) {
    if (to > end) {
      throw record.error(`the record has only ${column} samples. Is the file truncated?`);
    }
    for (from = to; to < end && bytes[to] !== TAB;) to++;
  }
  return record.slice(from, to - 1).trim();
}
