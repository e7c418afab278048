import { MISSING_ALLELE } from "../../formats/vcf/genotype.ts";
import { valuesForAlleles } from "../../formats/vcf/per_allele.ts";
import type { RowSink } from "../../formats/vcf/write.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { allelesInRow, type OwnAlleles, sharedRef, UNSPECIFIED } from "../row_alleles.ts";
import { BlockCells, isWeak, writeSupport } from "./block_cells.ts";
import { type DenseCell, type SampleCall, SPANNING_DELETION } from "./sample_call.ts";

export const DENSE_FORMAT = "GT:GQ:DP:FT:AD:PL:PS";

/** A position that gets a row whether or not a sample has a variant there. */
export interface GivenSite extends OwnAlleles {
  readonly id: string;
}

/** Keeps what covers each sample, and writes the rows of a dense VCF. */
export class DenseRows {
  readonly blocks: BlockCells;
  contig = "";
  contigNumber = -1;
  /** The calls that start at the current position, and the earlier ones that may reach it. */
  #calls: SampleCall[] = [];
  #spanning: SampleCall[] = [];

  constructor(
    private readonly samples: number,
    private readonly minQuality: number | undefined,
    private readonly sink: RowSink,
  ) {
    this.blocks = new BlockCells(samples, minQuality);
  }

  startContig(contig: string): void {
    this.contig = contig;
    this.contigNumber++;
    this.blocks.clear();
    this.#spanning = [];
  }

  get hasVariant(): boolean {
    return this.#calls.some((call) => call.hasVariant);
  }

  /**
   * A record without ALT says only that some indel was not called, which its site's own outweighs.
   */
  addCall(call: SampleCall): void {
    if (call.alts.length > 0) this.#calls.push(call);
  }

  /** The calls so far start before any further row. */
  leavePosition(position: number): void {
    if (this.#calls.length === 0) return;
    this.#spanning = [...this.#spanning, ...this.#calls].filter(({ end }) => end > position);
    this.#calls = [];
  }

  /** Writes a position's row, or several if a sample has several calls there. */
  write(position: number, sites: readonly GivenSite[]): void {
    const rows = rowsOf(this.#calls).filter((calls, i) =>
      i === 0 || calls.some((call) => call.hasVariant)
    );
    const isOwn = (site: GivenSite, calls: readonly SampleCall[]): boolean => {
      const ref = sharedRef([site, ...calls], () => `${this.contig}:${position}`);
      return calls.some((call) =>
        allelesInRow(call, ref).some((alt) => allelesInRow(site, ref).includes(alt))
      );
    };
    const byRow = Map.groupBy(
      sites,
      (site) => Math.max(0, rows.findIndex((calls) => rows.length > 1 && isOwn(site, calls))),
    );
    rows.forEach((calls, i) => {
      const own = byRow.get(i) ?? [];
      if (own.length > 0 || calls.some((call) => call.hasVariant)) {
        this.#writeRow(position, calls, own);
      }
    });
  }

  #writeRow(position: number, calls: readonly SampleCall[], sites: readonly GivenSite[]): void {
    const { out } = this.sink;
    // A site's REF is N if nothing has told it.
    const known = [...sites, ...calls].filter(({ ref }) => ref !== "N");
    const ref = known.length > 0 ? sharedRef(known, () => `${this.contig}:${position}`) : "N";
    const cells = this.#cellsAt(position, calls, ref);
    const listed = new Set([
      ...sites.flatMap((site) => allelesInRow(site, ref)),
      ...cells.flatMap(({ own = [] }) => own),
    ]);
    for (const standIn of [UNSPECIFIED, SPANNING_DELETION, ref]) listed.delete(standIn);
    const isSpanned = cells.some(({ alleles }) => alleles.includes(SPANNING_DELETION));
    const alts = isSpanned ? [...listed, SPANNING_DELETION] : [...listed];

    const genotypes = cells.map(({ alleles, call }) =>
      alleles.map((allele) => {
        if (allele === MISSING_ALLELE || isWeak(call.quality, this.minQuality)) {
          return MISSING_ALLELE;
        }
        return alts.indexOf(allele) + 1;
      })
    );
    const symbolic = calls.filter((call) => call.end >= position + ref.length);
    const end = Math.max(position + ref.length - 1, ...symbolic.map((call) => call.end));
    const info = [
      ...symbolic.length > 0 ? [`END=${end}`] : [],
      ...this.#countsOf(position, cells, genotypes, alts.length),
    ];
    const ids = [...new Set(sites.map(({ id }) => id))].filter((id) => id !== ".").join(";");
    const from = out.length;
    const fixed = [
      this.contig,
      position,
      ids || ".",
      ref,
      alts.join(",") || ".",
      ".",
      ".",
      info.join(";"),
    ];
    out.text(`${fixed.join("\t")}\t${DENSE_FORMAT}`);

    let next = 0;
    cells.forEach((cell, i) => {
      this.blocks.write(out, next, cell.call.sample, position);
      writeCell(out, cell, genotypes[i], alts);
      next = cell.call.sample + 1;
    });
    this.blocks.write(out, next, this.samples, position);
    this.sink.endRow(this.contigNumber, position, end, from);
  }

  /**
   * The samples whose column is not their block's, in order. A call in the row comes first, then a
   * deletion over it, then a block, and last any other call that covers it.
   */
  #cellsAt(position: number, calls: readonly SampleCall[], ref: string): DenseCell[] {
    const cells = new Map<number, DenseCell>();
    for (const call of calls) {
      const own = allelesInRow(call, ref);
      const alleles = call.genotype.map((allele) => {
        if (allele === 0) return "";
        return allele === MISSING_ALLELE || own[allele - 1] === UNSPECIFIED
          ? MISSING_ALLELE
          : own[allele - 1];
      });
      cells.set(call.sample, { alleles, call, own });
    }
    const covering = [...this.#spanning.filter(({ end }) => end >= position), ...this.#calls];
    for (
      const [sample, others] of Map.groupBy(
        covering.filter(({ sample }) => !cells.has(sample)),
        (call) => call.sample,
      )
    ) {
      const cell = cellUnder(others, position);
      if (cell.alleles.includes(SPANNING_DELETION) || !this.blocks.covers(sample, position)) {
        cells.set(sample, cell);
      }
    }
    return [...cells.values()].sort((a, b) => a.call.sample - b.call.sample);
  }

  #countsOf(
    position: number,
    cells: readonly DenseCell[],
    genotypes: readonly number[][],
    alts: number,
  ): string[] {
    const counts = Array<number>(alts + 1).fill(0);
    counts[0] = this.blocks.countCalled(0, this.samples, position);
    cells.forEach(({ call: { sample } }, i) => {
      counts[0] -= this.blocks.countCalled(sample, sample + 1, position);
      for (const allele of genotypes[i]) if (allele !== MISSING_ALLELE) counts[allele]++;
    });
    const total = `AN=${counts.reduce((a, b) => a + b)}`;
    return alts > 0 ? [`AC=${counts.slice(1)}`, total] : [total];
  }
}

/** All calls share a row, unless a sample has several. Then substitutions and indels go apart. */
function rowsOf(calls: readonly SampleCall[]): (readonly SampleCall[])[] {
  if (calls.every((call, i) => call.sample !== calls[i + 1]?.sample)) return [calls];
  return [true, false].flatMap((isSubstitution) => {
    const rows: SampleCall[][] = [];
    for (const call of calls.filter((each) => each.isSubstitution === isSubstitution)) {
      const row = rows.find((own) => own.at(-1)!.sample !== call.sample);
      if (row) row.push(call);
      else rows.push([call]);
    }
    return rows;
  });
}

/** What a sample's calls that are not in the row say of its position. Two deletions add up. */
function cellUnder(calls: readonly SampleCall[], position: number): DenseCell {
  const cells = calls.map((call): DenseCell => ({
    call,
    alleles: call.start < position
      ? call.allelesAt(position)
      : call.genotype.map((allele) => allele === 0 ? "" : MISSING_ALLELE),
  }));
  const deletionsOf = ({ alleles }: DenseCell): number =>
    alleles.filter((own) => own === SPANNING_DELETION).length;
  const first = cells.find(deletionsOf) ?? cells[0];
  let further = cells.reduce((sum, cell) => sum + deletionsOf(cell), 0) - deletionsOf(first);
  const alleles = first.alleles.map((own) =>
    own !== SPANNING_DELETION && further-- > 0 ? SPANNING_DELETION : own
  );
  return { call: first.call, alleles };
}

/**
 * An allele that the call does not list has no depth of its own, and the unspecified one's
 * likelihoods.
 */
function writeCell(
  out: ByteWriter,
  { call, own }: DenseCell,
  genotype: readonly number[],
  alts: readonly string[],
): void {
  const isPhased = call.isPhased && !genotype.includes(MISSING_ALLELE);
  const alleles = genotype.map((allele) => allele === MISSING_ALLELE ? "." : allele);
  out.text(`\t${alleles.join(isPhased ? "|" : "/")}`);
  const { AD, PL, PS } = call.fields;
  const valuesOf = (
    text: string | undefined,
    number: string,
    standIn: number,
  ): string | undefined => {
    if (!own || text === undefined) return undefined;
    const sources = [0, ...alts.map((alt) => own.indexOf(alt) + 1 || standIn)];
    return valuesForAlleles(text, number, own.length + 1, sources, genotype.length);
  };
  const unspecified = (own?.indexOf(UNSPECIFIED) ?? -1) + 1 || -1;
  const rest = [valuesOf(AD, "R", -1), valuesOf(PL, "G", unspecified), isPhased ? PS : undefined];
  while (rest.length > 0 && rest.at(-1) === undefined) rest.pop();
  writeSupport(out, call.quality, call.depth, call.filters ?? (rest.length > 0 ? "." : undefined));
  for (const value of rest) out.text(`:${value ?? "."}`);
}
