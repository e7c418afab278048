/** Parsers of the flags of `reads simulate` that take more than a number or a path. */
import { InvalidArgumentError } from "commander";
import { EVERY_CONTIG } from "../../core/reads/internal.ts";
import type { MixedSample } from "../../core/reads/mod.ts";

type Pairs<Value> = Record<string, Value>;

export function ploidy(text: string, earlier: Pairs<number> = {}): Pairs<number> {
  const [, place = EVERY_CONTIG, copies] = /^(?:(.+)=)?(\d+)$/.exec(text) ?? [];
  if (!copies) throw new InvalidArgumentError("a number of copies, or one such as chrX=1");
  return { ...earlier, [place]: Number(copies) };
}

export function mixedSample(text: string, earlier: MixedSample[] = []): MixedSample[] {
  const [, sample, share, vcf] = /^(.+?)=([\d.]+(?:e-\d+)?)(?::(.+))?$/.exec(text) ?? [];
  if (!sample) throw new InvalidArgumentError("SAMPLE=SHARE, or SAMPLE=SHARE:VCF");
  return [...earlier, { sample, share: Number(share), vcf }];
}

/** One tag, or several as bwa's `-R` takes them. */
export function readGroup(text: string, earlier: Pairs<string> = {}): Pairs<string> {
  const fields = text.split(/\t|\\t/).filter((field) => field !== "@RG");
  if (!fields.every((field) => field[2] === ":")) {
    throw new InvalidArgumentError("a tag such as ID:run1, or a line such as @RG\\tID:run1\\tLB:a");
  }
  const pairs = fields.map((field) => [field.slice(0, 2), field.slice(3)]);
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export function adapters(text: string): string[] {
  return text === "none" ? [] : text.split(",");
}
