/** One set of alleles for the calls of several samples at one position. */
import { isSpelledAllele, isUnspecifiedAllele } from "../formats/vcf/alleles.ts";
import { InputError, quote } from "../runtime/errors.ts";

/** A call's REF and ALT, or those of a site. */
export interface OwnAlleles {
  readonly ref: string;
  readonly alts: readonly string[];
  /** What a message calls it. */
  owner(): string;
}

/** In place of every spelling of the unspecified allele. */
export const UNSPECIFIED = "<*>";

/** The longest REF, with which the others must agree. `place` is for the message. */
export function sharedRef(calls: readonly OwnAlleles[], place: () => string): string {
  const worth = ({ ref }: OwnAlleles): number => ref.length + Number(ref !== "N" && ref !== "n");
  const best = calls.reduce((a, b) => worth(b) > worth(a) ? b : a);
  const ref = best.ref.toUpperCase();
  const other = calls.find((call) => call.ref !== ref && !ref.startsWith(call.ref.toUpperCase()));
  if (other) throw refsDiffer(place(), best, other);
  return ref;
}

export function refsDiffer(
  place: string,
  ...calls: Pick<OwnAlleles, "ref" | "owner">[]
): InputError {
  const [one, other] = calls.map((call) => `${quote(call.ref.toUpperCase())} in ${call.owner()}`);
  return new InputError(
    `at ${place}, REF is ${one} but ${other}. Were they called against one reference?`,
  );
}

/** A call's ALT alleles as the row spells them: extended by the bases that the row's REF adds. */
export function allelesInRow({ ref, alts }: OwnAlleles, rowRef: string): string[] {
  const padding = rowRef.slice(ref.length);
  return alts.map((allele) => {
    if (isUnspecifiedAllele(allele)) return UNSPECIFIED;
    return padding !== "" && isSpelledAllele(allele) ? allele + padding : allele;
  });
}

export function splitAlts(alt: string): string[] {
  return alt === "." ? [] : alt.split(",");
}
