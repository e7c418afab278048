/** The calls of a VCF's records, as sets of bases. */
import { ANY_BASE, SET_OF_BYTE } from "../../formats/bases.ts";
import { isSymbolicAllele } from "../../formats/vcf/alleles.ts";
import {
  Genotype,
  genotypeField,
  MISSING_ALLELE,
  NO_GENOTYPE,
} from "../../formats/vcf/genotype.ts";
import { ALT, CHROM, FORMAT, REF, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { quote } from "../../runtime/errors.ts";
import { TAB } from "../../runtime/io/lines.ts";

const ZERO = 48;

const genotype = new Genotype();

/**
 * One record, or several that start at one position. `bcftools norm -m-` gives each alternate
 * allele a record of its own, in which a sample's other alleles count as REF. They are joined again
 * here.
 */
export class JoinedRecord {
  contig = "";
  position = 0;
  /** Of the first record. */
  line = 0;
  records = 0;
  /** Whether one of the records lists its REF in ALT too. */
  callsRefAsAlt = false;
  /** REF first. Those of a record with a shorter REF are extended to the longest. */
  alleles: string[] = [];
  /** For each sample and record with more than REF: the sample, its ploidy, and its alleles. */
  readonly #calls = new IntList();

  constructor(private readonly samples: readonly string[]) {}

  /** Whether a record can be joined to those so far. */
  accepts(record: VcfRecord): boolean {
    if (this.records === 0) return true;
    if (record.position !== this.position || record.text(CHROM) !== this.contig) return false;
    const ref = record.text(REF).toUpperCase();
    return ref.startsWith(this.alleles[0]) || this.alleles[0].startsWith(ref);
  }

  add(record: VcfRecord): void {
    const [ref, ...alts] = checkedAlleles(record);
    if (this.records === 0) {
      this.contig = record.text(CHROM);
      this.position = record.position;
      this.line = record.line;
      this.alleles = [ref];
      this.callsRefAsAlt = false;
      this.#calls.length = 0;
    }
    this.records++;
    if (alts.includes(ref)) this.callsRefAsAlt = true;

    const longer = ref.slice(this.alleles[0].length);
    if (longer !== "") this.alleles = this.alleles.map((allele) => extend(allele, longer));
    const rest = this.alleles[0].slice(ref.length);
    this.#readCalls(record, [0, ...alts.map((alt) => this.#indexOf(extend(alt, rest)))]);
  }

  /** The offsets from POS at which bases are substituted, each with one set per allele. */
  substitutions(): { offset: number; sets: Uint8Array }[] {
    const { alleles } = this;
    const [ref] = alleles;
    const setAt = (allele: string, offset: number): number | undefined =>
      allele.length === ref.length && !isSymbolicAllele(allele)
        ? SET_OF_BYTE[allele.charCodeAt(offset)]
        : undefined;
    const isSubstitution = alleles.every((allele) => allele.length === 1);

    return Array.from(ref).flatMap((_, offset) => {
      const sets = alleles.map((allele) => setAt(allele, offset));
      // Of a longer REF, only the positions where some allele differs are sites.
      if (!isSubstitution && sets.every((set) => set === undefined || set === sets[0])) return [];
      return [{ offset, sets: Uint8Array.from(sets, (set) => set ?? ANY_BASE) }];
    });
  }

  /** Visits each sample that may differ from REF, with the union of its alleles' `sets`. */
  forEachCall(sets: Uint8Array, visit: (sample: number, set: number) => void): void {
    const { data, length } = this.#calls;
    if (this.records > 1) return this.#forEachJoinedCall(sets, visit);
    for (let at = 0; at < length; at += 2 + data[at + 1]) {
      let set = 0;
      for (let i = at + 2; i < at + 2 + data[at + 1]; i++) {
        set |= data[i] === MISSING_ALLELE ? ANY_BASE : sets[data[i]];
      }
      visit(data[at], set);
    }
  }

  #forEachJoinedCall(sets: Uint8Array, visit: (sample: number, set: number) => void): void {
    const { data, length } = this.#calls;
    const genotypesOf = new Map<number, Int32Array[]>();
    for (let at = 0; at < length; at += 2 + data[at + 1]) {
      const own = data.subarray(at + 2, at + 2 + data[at + 1]);
      genotypesOf.set(data[at], [...genotypesOf.get(data[at]) ?? [], own]);
    }
    for (const [sample, genotypes] of genotypesOf) visit(sample, joinedSet(genotypes, sets));
  }

  #indexOf(allele: string): number {
    const index = this.alleles.indexOf(allele);
    return index >= 0 ? index : this.alleles.push(allele) - 1;
  }

  /** `indexes` has the joined record's number for each of this record's alleles. */
  #readCalls(record: VcfRecord, indexes: readonly number[]): void {
    const { bytes, end } = record;
    const { samples } = this;
    const field = genotypeField(record);
    // Gubbins writes each sample's base in place of a genotype.
    const holdsBases = field === NO_GENOTYPE && record.text(FORMAT) === "AB";
    if (field === NO_GENOTYPE && !holdsBases) {
      throw record.error(`FORMAT is ${quote(record.text(FORMAT))}, which has no GT.`);
    }

    let at = record.starts[SAMPLES];
    let sample = 0;
    for (; at < end && sample < samples.length; sample++, at++) {
      // In UShER's files nearly every column is a lone 0.
      if (bytes[at] === ZERO && bytes[at + 1] === TAB && field === 0) {
        at++;
        continue;
      }
      const from = at;
      if (!holdsBases) at = genotype.read(record, at, field, indexes.length - 1, samples[sample]);
      while (at < end && bytes[at] !== TAB) at++;
      if (holdsBases) this.#addBase(record, sample, record.slice(from, at).trim());
      else this.#addGenotype(sample, indexes);
    }
    if (sample < samples.length) {
      throw record.error(
        `${sample} genotypes for ${samples.length} samples. Is the file truncated?`,
      );
    }
    if (at < end) {
      throw record.error(`more genotypes than the ${samples.length} samples in the header.`);
    }
  }

  #addGenotype(sample: number, indexes: readonly number[]): void {
    const calls = this.#calls;
    const { data, length } = genotype.alleles;
    const start = calls.length;
    let isReference = true;
    calls.push(sample);
    calls.push(length);
    for (let i = 0; i < length; i++) {
      calls.push(data[i] === MISSING_ALLELE ? MISSING_ALLELE : indexes[data[i]]);
      if (data[i] !== 0) isReference = false;
    }
    if (isReference) calls.length = start;
  }

  #addBase(record: VcfRecord, sample: number, base: string): void {
    if (base !== "." && (base.length !== 1 || !isSequence(base))) {
      throw record.error(`${quote(this.samples[sample])} has ${quote(base)}, which is not a base.`);
    }
    const allele = base === "." ? MISSING_ALLELE : this.#indexOf(base.toUpperCase());
    if (allele !== 0) this.#calls.append(Int32Array.of(sample, 1, allele));
  }
}

/**
 * The set of a sample that has these genotypes in records of one position. The chromosome copies
 * that no alternate allele accounts for have REF, or are unknown if a record says so.
 */
function joinedSet(genotypes: readonly Int32Array[], sets: Uint8Array): number {
  const copiesOf = new Map<number, number>();
  for (const alleles of genotypes) {
    for (const allele of alleles) {
      const copies = alleles.filter((other) => other === allele).length;
      // An allele that two records repeat counts once.
      if (allele > 0) copiesOf.set(allele, Math.max(copies, copiesOf.get(allele) ?? 0));
    }
  }
  let unexplained = Math.max(...genotypes.map((alleles) => alleles.length));
  let set = 0;
  for (const [allele, copies] of copiesOf) {
    set |= sets[allele];
    unexplained -= copies;
  }
  if (unexplained <= 0) return set;
  // bcftools can also write "." for a copy whose allele is in another record.
  const isUnknown = (allele: number, copy: number): boolean =>
    allele === MISSING_ALLELE && !genotypes.some((alleles) => alleles[copy] > 0);
  return genotypes.some((alleles) => alleles.some(isUnknown)) ? ANY_BASE : set | sets[0];
}

/** REF and the alleles of ALT, in capitals. */
function checkedAlleles(record: VcfRecord): string[] {
  if (record.position === 0) throw record.error("POS is 0, but positions start at 1.");
  const alt = record.text(ALT);
  const alleles = [record.text(REF), ...alt === "." ? [] : alt.split(",")];
  return alleles.map((allele, i) => {
    if (isSequence(allele) || (i > 0 && isSymbolicAllele(allele))) return allele.toUpperCase();
    throw record.error(`${i === 0 ? "REF" : "ALT"} ${quote(allele)} is not a sequence of bases.`);
  });
}

function isSequence(text: string): boolean {
  return text !== "" && Array.from(text).every((letter) => SET_OF_BYTE[letter.charCodeAt(0)] > 0);
}

function extend(allele: string, bases: string): string {
  return isSymbolicAllele(allele) ? allele : allele + bases;
}
