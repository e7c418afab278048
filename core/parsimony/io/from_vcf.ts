import { VcfReader } from "../../formats/vcf/reader.ts";
import { lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { lociOf, locusAt, siteAtLocus, sitesAtLoci } from "../model/sites.ts";
import { type Genotypes, GenotypesBuilder } from "./genotypes.ts";
import { differenceIsReference, type Report } from "./read_warning.ts";
import { checkReference, contradiction, type KnownBases } from "./reference.ts";
import { JoinedRecord } from "./vcf_calls.ts";

/**
 * Reads a VCF's substitutions. A sample's set is the union of its alleles' bases, and an allele
 * that is missing, symbolic or of another length than REF is any base.
 */
export async function genotypesFromVcf(
  input: Input,
  known: readonly KnownBases[],
  report: Report,
): Promise<Genotypes> {
  const reader = await VcfReader.open(input);
  const { samples, record } = reader;
  if (samples.length === 0) {
    throw lineError(input.name, reader.headerLine, "the VCF has no sample columns.");
  }

  const columns = new VcfColumns(input.name);
  const joined = new JoinedRecord(samples);
  do {
    while (reader.next()) {
      if (!joined.accepts(record)) columns.take(joined);
      joined.add(record);
    }
  } while (await reader.fill());
  if (joined.records > 0) columns.take(joined);
  return columns.finish(samples, known, report);
}

/** Collects the substitutions of records that may come in any order. */
class VcfColumns {
  readonly #builder = new GenotypesBuilder();
  /** By name, each contig's index, in the order in which the records name them. */
  readonly #contigs = new Map<string, number>();
  /** Per column. Several may lie at one locus. */
  readonly #loci: number[] = [];
  /** By locus, REF's set there, and the first line that has it. */
  readonly #sites = new Map<number, { set: number; line: number }>();
  #skippedRecords = 0;
  readonly #unchanged = { count: 0, firstLine: 0 };

  constructor(private readonly file: string) {}

  /** Adds a record's substitutions, and leaves it empty. */
  take(joined: JoinedRecord): void {
    const { line } = joined;
    const contig = this.#contigs.get(joined.contig) ?? this.#contigs.size;
    this.#contigs.set(joined.contig, contig);
    const substitutions = joined.substitutions();
    if (substitutions.length === 0) this.#skippedRecords += joined.records;
    if (joined.callsRefAsAlt) {
      this.#unchanged.count++;
      this.#unchanged.firstLine ||= line;
    }

    for (const { offset, sets } of substitutions) {
      const position = joined.position + offset;
      const locus = locusAt(contig, position);
      const earlier = this.#sites.get(locus);
      if (!earlier) {
        this.#sites.set(locus, { set: sets[0], line });
      } else if ((earlier.set & sets[0]) === 0) {
        throw lineError(
          this.file,
          line,
          `REF ${contradiction(sets[0], "an earlier record", earlier.set, `${position}`)}`,
        );
      }
      const column = this.#loci.push(locus) - 1;
      joined.forEachCall(sets, (sample, set) => {
        if (set !== sets[0]) this.#builder.add(sample, column, set);
      });
    }
    joined.records = 0;
  }

  finish(samples: readonly string[], known: readonly KnownBases[], report: Report): Genotypes {
    const { file } = this;
    const names = this.#contigs.size > 0 ? [...this.#contigs.keys()] : [""];
    const sites = sitesAtLoci(names, this.#sites.keys());
    const firstRecords = Array.from(lociOf(sites), (locus) => this.#sites.get(locus)!);
    const reference = Uint8Array.from(firstRecords, ({ set }) => set);
    checkReference(
      { ...sites, reference },
      known,
      (site, problem) => lineError(file, firstRecords[site].line, `REF ${problem}`),
    );

    const count = this.#skippedRecords;
    const message = `${file}: skipped ${count} record(s) that substitute no base`;
    report({ kind: "recordsSkipped", count, names: [], message });
    report(
      differenceIsReference(file, this.#unchanged.count, `in line ${this.#unchanged.firstLine}`),
    );

    const first = Int32Array.from(this.#loci, (locus) => siteAtLocus(sites, locus));
    const ascending = first.every((site, column) => column === 0 || first[column - 1] <= site);
    const kept = new Uint8Array(first.length).fill(1);
    return this.#builder.finish(file, samples, { first, kept, ascending }, {
      ...sites,
      baseline: reference,
      reference,
    });
  }
}
