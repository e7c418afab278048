/** The truth VCF: what was applied, with each allele on the copy that has it. */
import type { Reference } from "../../formats/fasta/reference.ts";
import { firstEndingAfter, type Targets, widen } from "../../formats/intervals.ts";
import { columnLine, definitionLine } from "../../formats/vcf/header.ts";
import type { AppliedCall } from "../genome/applied_calls.ts";
import type { MixtureMember } from "../genome/mixture.ts";

const OFF_TARGET = "OffTarget";

const DEFINITIONS = [
  `##FILTER=<ID=${OFF_TARGET},Description="Outside the regions that were covered">`,
  '##ALT=<ID=DEL,Description="Deletion">',
  '##ALT=<ID=DUP,Description="Tandem duplication">',
  '##ALT=<ID=INV,Description="Inversion">',
  definitionLine("INFO", "END", "1", "Integer", "Last position of the variant"),
  definitionLine("INFO", "SVTYPE", "1", "String", "Kind of structural variant"),
  definitionLine("INFO", "SVLEN", ".", "Integer", "Its length; negative for a deletion"),
  definitionLine("INFO", "AF", "A", "Float", "Expected share of the reads with each allele"),
  definitionLine("FORMAT", "GT", "1", "String", "The allele on each chromosome copy"),
];

/** A site, with the call of each sample that has one. */
type Row = (AppliedCall | undefined)[];

export function* truthVcf(
  members: readonly MixtureMember[],
  { lengths }: Reference,
  targets: Targets,
): Generator<string> {
  const header = [
    "##fileformat=VCFv4.2",
    "##source=coppice reads simulate",
    ...Array.from(lengths, ([contig, length]) => `##contig=<ID=${contig},length=${length}>`),
    ...DEFINITIONS,
    columnLine(members.map(({ genome }) => genome.name.replace(/\p{Cc}/gu, " "))),
  ];
  yield `${header.join("\n")}\n`;
  for (const [contig, list] of targets) {
    const covered = widen(list, 0);
    const ploidies = members.map(({ karyotype }) => karyotype.regionsOf(contig));
    for (const row of rowsOf(members, contig)) {
      const { position, end, id, ref, alt, info } = row.find(Boolean)!;
      const genotypes = row.map((call, i) => {
        const { copies } = ploidies[i][firstEndingAfter(ploidies[i], position - 1)];
        const alleles = call?.genotype ?? [0];
        return Array.from({ length: copies }, (_, copy) => alleles[copy % alleles.length]);
      });
      const isOnTarget = covered[firstEndingAfter(covered, position - 1)]?.start < end;
      const hasFractions = members.length > 1 || row[0]!.fractions;
      const fractions = hasFractions ? [`AF=${fractionsInLibrary(members, row, genotypes)}`] : [];
      const columns = [
        ...[contig, position, id, ref, alt, ".", isOnTarget ? "PASS" : OFF_TARGET],
        [...info, ...fractions].join(";") || ".",
        "GT",
        ...genotypes.map((alleles) => alleles.join("|") || "."),
      ];
      yield `${columns.join("\t")}\n`;
    }
  }
}

/** Samples share a row where they have the same alleles. */
function rowsOf(members: readonly MixtureMember[], contig: string): Row[] {
  const lists = members.map(({ genome }) => genome.calls.get(contig)?.truth?.list() ?? []);
  if (lists.length === 1) return lists[0].map((call) => [call]);
  const rows: Row[] = [];
  const rowByAlleles = new Map<string, Row>();
  lists.forEach((calls, member) => {
    for (const call of calls) {
      const key = `${call.position} ${call.end} ${call.ref} ${call.alt}`;
      let row = rowByAlleles.get(key);
      if (!row || row[member]) {
        row = members.map(() => undefined);
        rows.push(row);
        rowByAlleles.set(key, row);
      }
      row[member] = call;
    }
  });
  return rows.sort((a, b) => a.find(Boolean)!.position - b.find(Boolean)!.position);
}

function fractionsInLibrary(
  members: readonly MixtureMember[],
  row: Row,
  genotypes: readonly number[][],
): number[] {
  const depths = members.map(({ share, karyotype }, i) =>
    share * genotypes[i].length / karyotype.base
  );
  const total = depths.reduce((a, b) => a + b);
  return row.find(Boolean)!.alt.split(",").map((_, allele) => {
    const depth = genotypes.reduce((sum, alleles, i) => {
      const carriers = alleles.filter((own) => own === allele + 1).length;
      return sum + depths[i] * (row[i]?.fractions?.[allele] ?? (carriers / alleles.length || 0));
    }, 0);
    return Number((depth / total || 0).toPrecision(4));
  });
}
