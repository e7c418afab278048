import { quote, quoteSome, UsageError } from "../runtime/errors.ts";
import { MAX_POSITION } from "./vcf/record.ts";

/** Part of a contig, from 1, with both ends included. */
export interface Region {
  readonly contig: string;
  readonly start: number;
  readonly end: number;
}

/**
 * Reads `chr`, `chr:100`, `chr:100-` or `chr:1,000-2,000`. A known contig's name may hold colons.
 */
export function parseRegion(text: string, isContig: (name: string) => boolean): Region {
  const parts = isContig(text) ? null : /^(.+):([\d,]+)(-([\d,]*))?$/.exec(text.trim());
  if (!parts) return { contig: text.trim(), start: 0, end: MAX_POSITION };
  const [, contig, first, dash, last] = parts;
  const number = (digits: string): number => +digits.replaceAll(",", "");
  const start = number(first);
  let end = start;
  if (dash) end = last ? number(last) : MAX_POSITION;
  if (start > end) throw new UsageError(`the region ${quote(text)} ends before it starts`);
  return { contig, start, end };
}

/** The one of `names` that is `contig` as another assembly spells it, such as `1` for `chr1`. */
export function findAlias(contig: string, names: readonly string[]): string | undefined {
  const bare = (name: string): string =>
    name.toLowerCase().replace(/^chr/, "").replace(/^mt$/, "m");
  const own = bare(contig);
  return names.find((name) => bare(name) === own);
}

/** The end of a message about a contig that is not among `names`. */
export function contigHint(contig: string, names: readonly string[]): string {
  const alias = findAlias(contig, names);
  return alias
    ? `It has ${quote(alias)}: the contigs are named in different ways, and must be named alike.`
    : `It has ${quoteSome(names) || "none"}.`;
}

/** The message for a contig that is not among the `names` that `file` has. */
export function noSuchContig(file: string | URL, contig: string, names: Iterable<string>): string {
  return `${file} has no contig ${quote(contig)}. ${contigHint(contig, [...names])}`;
}
