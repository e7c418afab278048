import { ANY_BASE, SET_OF_BYTE } from "../../formats/bases.ts";
import { isSymbolicAllele } from "../../formats/vcf/alleles.ts";
import {
  Genotype,
  genotypeField,
  MISSING_ALLELE,
  NO_GENOTYPE,
} from "../../formats/vcf/genotype.ts";
import { readVcf } from "../../formats/vcf/reader.ts";
import { ALT, CHROM, FORMAT, REF, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { IntList, lowerBound } from "../../runtime/collections/int_list.ts";
import { lineError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { type Genotypes, GenotypesBuilder } from "./genotypes.ts";
import { contradiction, type KnownBases } from "./reference.ts";

const ZERO = 48;

const genotype = new Genotype();

/**
 * Reads a VCF's substitutions. A sample's set is the union of its alleles' bases, and an allele
 * that is missing, symbolic or of another length than REF is any base.
 */
export async function genotypesFromVcf(
  input: Input,
  known: readonly KnownBases[],
): Promise<{ genotypes: Genotypes; skippedRecords: number }> {
  const builder = new GenotypesBuilder();
  const positions = new IntList();
  const references = new Map<number, number>();
  const checks = [...known, {
    file: "an earlier record",
    at: (position: number): number => references.get(position) ?? ANY_BASE,
  }];
  let samples: string[] = [];
  let chromosome: string | undefined;
  let skippedRecords = 0;
  await readVcf(input, {
    header(names: string[], line: number): void {
      if (names.length === 0) throw lineError(input.name, line, "the VCF has no sample columns.");
      samples = names;
    },
    record(record: VcfRecord): void {
      chromosome ??= record.text(CHROM);
      checkRecord(record, chromosome);
      const columns = substitutions(record);
      if (columns.length === 0) skippedRecords++;
      for (const { position, alleles } of columns) {
        const problem = contradiction(checks, position, alleles[0]);
        if (problem) throw record.error(`REF ${problem}`);
        references.set(position, references.get(position) ?? alleles[0]);
        readCalls(record, alleles, samples, builder, positions.length);
        positions.push(position);
      }
    },
  });

  // Records may come in any order, and several may share a position.
  const sites = Int32Array.from(references.keys()).sort();
  const reference = Uint8Array.from(sites, (position) => references.get(position)!);
  const first = positions.view().map((position) => lowerBound(sites, 0, sites.length, position));
  const ascending = first.every((site, column) => column === 0 || first[column - 1] <= site);
  const genotypes = builder.finish(
    input.name,
    samples,
    { first, kept: new Uint8Array(first.length).fill(1), ascending },
    { positions: sites, baseline: reference, reference, chromosome: chromosome ?? "" },
  );
  return { genotypes, skippedRecords };
}

function checkRecord(record: VcfRecord, chromosome: string): void {
  if (record.text(CHROM) !== chromosome) {
    throw record.error(
      `CHROM is ${quote(record.text(CHROM))} after ${quote(chromosome)}. A tree's positions lie ` +
        "on one sequence: split the file by CHROM, or join the sequences.",
    );
  }
  if (record.position === 0) throw record.error("POS is 0, but positions start at 1.");
  if (genotypeField(record) === NO_GENOTYPE) {
    throw record.error(`FORMAT is ${quote(record.text(FORMAT))}, which has no GT.`);
  }
}

/** The positions at which a record substitutes bases, each with one set per allele. */
function substitutions(record: VcfRecord): { position: number; alleles: Uint8Array }[] {
  const ref = record.text(REF);
  const alt = record.text(ALT);
  const texts = alt === "." ? [ref] : [ref, ...alt.split(",")];
  const alleles = texts.map((text, i) => {
    if (i > 0 && isSymbolicAllele(text)) return undefined;
    const sets = Array.from(text, (letter) => SET_OF_BYTE[letter.charCodeAt(0)] ?? 0);
    if (sets.length === 0 || sets.includes(0)) {
      throw record.error(`${i === 0 ? "REF" : "ALT"} ${quote(text)} is not a sequence of bases.`);
    }
    return sets.length === ref.length ? sets : undefined;
  });
  const isSubstitution = ref.length === 1 && texts.every((text) => text.length === 1);
  return alleles[0]!.flatMap((base, offset) => {
    // Of a longer REF, only the positions where some allele differs are sites.
    if (!isSubstitution && !alleles.some((sets) => sets && sets[offset] !== base)) return [];
    const sets = Uint8Array.from(alleles, (sets) => sets?.[offset] ?? ANY_BASE);
    return [{ position: record.position + offset, alleles: sets }];
  });
}

function readCalls(
  record: VcfRecord,
  alleles: Uint8Array,
  samples: readonly string[],
  builder: GenotypesBuilder,
  column: number,
): void {
  const { bytes, end } = record;
  const count = samples.length;
  const field = genotypeField(record);
  let at = record.starts[SAMPLES];
  let sample = 0;
  for (; at < end && sample < count; sample++, at++) {
    // In UShER's files nearly every column is a lone 0.
    if (bytes[at] === ZERO && bytes[at + 1] === TAB && field === 0) {
      at++;
      continue;
    }
    at = genotype.read(record, at, field, alleles.length - 1, samples[sample]);
    while (at < end && bytes[at] !== TAB) at++;

    let set = 0;
    for (let i = 0; i < genotype.alleles.length; i++) {
      const allele = genotype.alleles.data[i];
      set |= allele === MISSING_ALLELE ? ANY_BASE : alleles[allele];
    }
    if (set !== alleles[0]) builder.add(sample, column, set);
  }
  if (sample < count) {
    throw record.error(`${sample} genotypes for ${count} samples. Is the file truncated?`);
  }
  if (at < end) throw record.error(`more genotypes than the ${count} samples in the header.`);
}
