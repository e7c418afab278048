import { ID, type VcfRecord } from "../../formats/vcf/record.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { AppliedAlleles } from "./calls.ts";
import type { Change } from "./edits.ts";

/** A record as it was applied, with only the alleles that the sample got. */
export interface AppliedCall {
  readonly position: number;
  /** The last position that it changes, from 1. */
  readonly end: number;
  readonly id: string;
  readonly ref: string;
  readonly alt: string;
  readonly info: string[];
  /** Per chromosome copy, its allele. */
  readonly genotype: number[];
  /** Per allele of ALT. Undefined if the genotype says it all. */
  readonly fractions: number[] | undefined;
}

/** One contig's applied calls. A person has millions, so they are kept as lines of text. */
export class AppliedCalls {
  readonly #lines = new ByteWriter(16);

  add(
    record: VcfRecord,
    ref: string,
    alts: readonly string[],
    changes: readonly (Change | undefined)[],
    { genotype, fractions }: AppliedAlleles,
  ): void {
    const { position } = record;
    const used = [...alts.keys()].filter((i) => genotype.includes(i + 1) || fractions?.[i]);
    const described = used.map((i) => describe(position, ref, alts[i], changes[i]!));
    const structural = described.find(({ type }) => type);
    const end = Math.max(position + ref.length - 1, ...used.map((i) => changes[i]!.end));
    const lengths = described.map(({ length }) => length ?? ".");
    const fields = [
      ...[position, end, record.text(ID), ref, described.map(({ allele }) => allele)],
      structural ? `END=${end};SVTYPE=${structural.type};SVLEN=${lengths}` : "",
      genotype.map((allele) => used.indexOf(allele - 1) + 1),
      fractions ? used.map((i) => fractions[i]) : "",
    ];
    this.#lines.text(`${fields.join("\t")}\n`);
  }

  list(): AppliedCall[] {
    return new TextDecoder().decode(this.#lines.view()).split("\n").slice(0, -1).map((line) => {
      const [position, end, id, ref, alt, info, genotype, fractions] = line.split("\t");
      return {
        position: Number(position),
        end: Number(end),
        id,
        ref,
        alt,
        info: info ? [info] : [],
        genotype: genotype.split(",").map(Number),
        fractions: fractions ? fractions.split(",").map(Number) : undefined,
      };
    });
  }
}

/** An `<INS>` is spelled out, so that other tools can apply it and compare calls with it. */
function describe(
  position: number,
  ref: string,
  alt: string,
  change: Change,
): { allele: string; type?: string; length?: number } {
  const length = change.end - position;
  if (!alt.startsWith("<")) return { allele: alt };
  if ("extraCopies" in change) {
    const type = change.extraCopies === 0 ? "INV" : "DUP";
    return { allele: change.extraCopies > 1 ? alt : `<${type}>`, type, length };
  }
  if (length > 0) return { allele: "<DEL>", type: "DEL", length: -length };
  return { allele: ref[0] + change.bases + ref.slice(1), type: "INS", length: change.bases.length };
}
