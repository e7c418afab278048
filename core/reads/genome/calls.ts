import type { Reference } from "../../formats/fasta/reference.ts";
import { altCount } from "../../formats/vcf/alleles.ts";
import { isReferenceBlockFor } from "../../formats/vcf/extent.ts";
import {
  Genotype,
  genotypeField,
  MISSING_ALLELE,
  NO_GENOTYPE,
} from "../../formats/vcf/genotype.ts";
import { ALT, FILTER, FORMAT, ID, REF, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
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

/** REF is checked against the reference, which is fetched this many bases at a time. */
const WINDOW = 1 << 16;
const MAX_PLOIDY = 256;

/** One sample's call, as far as phasing needs it. */
interface Call {
  /** As in `Genotype`. Phasing puts them in the order of the copies. */
  readonly alleles: number[];
  readonly isPhased: boolean;
  readonly phaseSet: string | undefined;
}

/** Applies one sample's calls on one contig to its chromosome copies. */
export class ContigCalls {
  /** As many as the highest ploidy so far. A call of lower ploidy is repeated over them. */
  readonly copies = [new Edits()];
  /** The applied calls, as lines of a VCF, if they are wanted. */
  readonly truth: ByteWriter | undefined;
  readonly #genotype = new Genotype();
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
    const call = this.#readCall(record, sample);
    if (!call) return;
    if (this.options.passOnly && !/^(?:PASS|\.)$/.test(record.text(FILTER))) {
      return this.#skip("filtered");
    }
    const ref = record.text(REF).toUpperCase();
    if (!this.#refAgrees(record, ref)) return this.#skip("REF differs");

    const { alleles } = call;
    const alts = record.text(ALT).toUpperCase().split(",");
    const edits = alts.map((alt, i) =>
      alleles.includes(i + 1) ? this.#editOf(record, ref, alt, end) : undefined
    );
    this.#phase(call, record.position, edits);

    // Per copy, the allele that it now has.
    const applied = this.copies.map((copy, i) => {
      const allele = alleles[i % alleles.length];
      const edit = edits[allele - 1];
      if (!edit) return 0;
      if (copy.add(edit)) return allele;
      this.#skip("overlapping");
      return 0;
    });
    if (!applied.some((allele) => allele > 0)) return;
    this.counts.applied++;
    if (this.truth) this.#writeTruth(this.truth, record, ref, alts, applied, edits);
  }

  /** Notes the sample's ploidy and any missing allele. Undefined if it has no allele of ALT. */
  #readCall(record: VcfRecord, sample: number): Call | undefined {
    const genotype = this.#genotype;
    const [from, to] = sampleColumn(record, sample);
    const field = genotypeField(record);
    genotype.read(record, from, field, altCount(record));
    const alleles = Array.from(genotype.alleles.view());
    if (alleles.length > MAX_PLOIDY) {
      throw record.error(`the ploidy is ${alleles.length}, and at most ${MAX_PLOIDY} is taken.`);
    }
    const knownCopies = this.copies.length;
    for (let copy = knownCopies; copy < alleles.length; copy++) {
      this.copies.push(this.copies[copy % knownCopies].copy());
    }

    const keys = record.text(FORMAT).split(":");
    // In a sparse VCF, "." says that the row is other samples', not that a call has failed.
    const isAbsent = field === NO_GENOTYPE || (alleles.length === 1 && keys.includes("LAA"));
    if (alleles.includes(MISSING_ALLELE) && !isAbsent && !isReferenceBlockFor(record, genotype)) {
      this.#skip("missing");
    }
    if (!genotype.hasAlt) return undefined;

    const phaseSet = record.slice(from, to).trim().split(":")[keys.indexOf("PS")];
    return {
      alleles,
      isPhased: genotype.isPhased,
      phaseSet: phaseSet === "." ? undefined : phaseSet,
    };
  }

  /** Undefined for an allele that changes nothing by itself, or that cannot be spelled. */
  #editOf(record: VcfRecord, ref: string, alt: string, end: number): Edit | undefined {
    if (/^[ACGTN]+$/.test(alt)) return editOf(record.position - 1, ref, alt);
    // The deletion that `*` stands for has a record of its own.
    if (alt === "*") return undefined;
    const isDeletion = /^<(?:DEL(?::.*)?|CN0)>$/.test(alt);
    if (isDeletion && end > record.position && end <= this.#length) {
      return { start: record.position, end, bases: "" };
    }
    this.#skip(isDeletion ? "deletion without a valid END" : "symbolic");
    return undefined;
  }

  /**
   * Shuffles an unphased call's alleles, or those of a whole phase set alike. Of the rotations of
   * an unphased call, one in which nothing overlaps is preferred: `*` then lies on the deletion.
   */
  #phase(
    { alleles, isPhased, phaseSet }: Call,
    position: number,
    edits: (Edit | undefined)[],
  ): void {
    const hasSet = isPhased && phaseSet !== undefined;
    if (this.options.unphased === "as-written" || (isPhased && !hasSet)) return;
    new Random(this.#seed ^ scramble(hasSet ? hashText(phaseSet) : position)).shuffle(alleles);

    const fits = (): boolean =>
      this.copies.every((copy, i) => copy.accepts(edits[alleles[i % alleles.length] - 1]));
    for (let turn = 0; !isPhased && turn < alleles.length && !fits(); turn++) {
      alleles.push(alleles.shift()!);
    }
  }

  #refAgrees(record: VcfRecord, ref: string): boolean {
    const problem = this.#refProblem(record.position, ref);
    if (problem === undefined) return true;
    if (this.options.skipRefMismatches) return false;
    throw record.error(`${problem} Is this the right assembly?`);
  }

  /** An N in REF, or an ambiguity code in the reference, agrees with any base. */
  #refProblem(position: number, ref: string): string | undefined {
    const { contig, reference: { name } } = this;
    const start = position - 1;
    const end = start + ref.length;
    if (start < 0 || end > this.#length) {
      return `the record ends at ${end}, but ${
        quote(contig)
      } has ${this.#length} bases in ${name}.`;
    }
    const actual = this.#referenceBases(start, end);
    const agrees = (base: string, i: number): boolean =>
      base === actual[i] || base === "N" || !"ACGT".includes(actual[i]);
    if (actual === ref || (/^[A-Z]+$/.test(ref) && [...ref].every(agrees))) return undefined;
    return `REF is ${quote(ref)} but ${name} has ${quote(actual)} at ${contig}:${position}.`;
  }

  #referenceBases(start: number, end: number): string {
    if (start < this.#windowStart || end > this.#windowStart + this.#window.length) {
      const bases = this.reference.fetch(this.contig, start, Math.min(this.#length, end + WINDOW));
      this.#window = new TextDecoder().decode(bases);
      this.#windowStart = start;
    }
    return this.#window.slice(start - this.#windowStart, end - this.#windowStart);
  }

  #writeTruth(
    out: ByteWriter,
    record: VcfRecord,
    ref: string,
    alts: string[],
    applied: number[],
    edits: (Edit | undefined)[],
  ): void {
    const used = [...new Set(applied)].filter(Boolean).sort((a, b) => a - b);
    const symbolic = used.find((allele) => alts[allele - 1][0] === "<");
    const alt = used.map((allele) => alts[allele - 1].replace(/<.*/, "<DEL>")).join();
    const info = symbolic ? `END=${edits[symbolic - 1]!.end}` : ".";
    const genotype = applied.map((allele) => used.indexOf(allele) + 1).join("|");
    const site = [this.contig, record.position, record.text(ID), ref, alt];
    out.text(`${[...site, ".", "PASS", info, "GT", genotype].join("\t")}\n`);
  }

  #skip(reason: string): void {
    this.counts.skipped[reason] = (this.counts.skipped[reason] ?? 0) + 1;
  }
}

/** Where a sample's column starts and ends in the record's bytes. */
function sampleColumn(record: VcfRecord, sample: number): [from: number, to: number] {
  const { bytes, end } = record;
  for (let column = 0, from = record.starts[SAMPLES];; column++) {
    if (from > end) {
      throw record.error(`the record has only ${column} samples. Is the file truncated?`);
    }
    let to = from;
    while (to < end && bytes[to] !== TAB) to++;
    if (column === sample) return [from, to];
    from = to + 1;
  }
}
