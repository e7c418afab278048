/** What fusing must leave as it is in a gVCF, worked out in a plain way that shares no parser. */
import { createHash } from "node:crypto";
import { readAll, withInput } from "../core/runtime/io/input.ts";

export interface GvcfContent {
  readonly records: number;
  /** How many bases the records cover. */
  readonly covered: number;
  /** A digest of the place, the alleles and the genotype of each variant. */
  readonly variants: string;
}

/** Reads a sorted gVCF of one sample, with `<NON_REF>` blocks. */
export async function gvcfContent(path: string): Promise<GvcfContent> {
  const text = new TextDecoder().decode(await withInput(path, "", readAll));
  const variants = createHash("sha256");
  const coveredTo = new Map<string, number>();
  let records = 0;
  let covered = 0;
  for (const line of text.trimEnd().split("\n")) {
    if (line.startsWith("#")) continue;
    const [contig, position, , ref, alt, , , info, , sample] = line.split("\t");
    const start = Number(position) - 1;
    const end = Number(/\bEND=(\d+)/.exec(info)?.[1] ?? start + ref.length);
    const previousEnd = coveredTo.get(contig) ?? 0;
    covered += Math.max(0, end - Math.max(start, previousEnd));
    coveredTo.set(contig, Math.max(end, previousEnd));
    records++;

    const genotype = sample.split(":", 1)[0];
    if (/[1-9]/.test(genotype)) {
      variants.update(`${contig} ${position} ${ref} ${alt} ${genotype}\n`);
    }
  }
  return { records, covered, variants: variants.digest("hex") };
}

/** Throws unless `fused` has the bases and variants of `input`, in fewer records. */
export function checkFused(program: string, input: GvcfContent, fused: GvcfContent): void {
  if (fused.covered !== input.covered) {
    throw new Error(`${program} covers ${fused.covered} bases, and its input ${input.covered}`);
  }
  if (fused.variants !== input.variants) throw new Error(`${program} changed the variants`);
  if (fused.records >= input.records) throw new Error(`${program} fused no blocks`);
}
