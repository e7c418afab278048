import { isGenotypeKey } from "../../formats/vcf/genotype.ts";
import { attribute, definitions, type HeaderLine } from "../../formats/vcf/header.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { localFields, PER_ALLELE, SPARSE_FIELDS } from "./sparse_fields.ts";

/** A field of a sparse row that a sample's own record has too. */
export interface KeptField {
  readonly field: number;
  /** Its name there. */
  readonly name: Uint8Array;
  /** A, R or G if it has a value per allele or genotype; and whether those are the sample's own. */
  readonly number: string | undefined;
  readonly isLocal: boolean;
}

/** What one FORMAT column of a multi-sample VCF means. -1 is a field that it lacks. */
export interface RowLayout {
  readonly size: number;
  /** By name: `GT`, Hail's `LA`, and those of `SPARSE_FIELDS`. */
  readonly fields: Readonly<Record<string, number>>;
  readonly kept: readonly KeptField[];
}

/** Gives the function that lays out the rows under a header. */
export function rowLayouts(meta: readonly HeaderLine[]): (keys: string[]) => RowLayout {
  const local = localFields(meta);
  const declared = definitions(meta, "FORMAT").map(({ id, text }) =>
    [id, attribute(text, "Number") ?? ""] as const
  );
  const global = new Map([
    ...declared.filter(([, number]) => /^[ARG]$/.test(number)),
    ...PER_ALLELE,
  ]);
  return (keys) => {
    const names = ["LA", ...Object.keys(SPARSE_FIELDS)];
    const fields = Object.fromEntries(names.map((name) => [name, keys.indexOf(name)]));
    fields.GT = keys.findIndex(isGenotypeKey);
    const genotype = fields.GT >= 0 ? fields.GT : fields.LGT;
    const kept = keys.flatMap((key, field) => {
      if (names.includes(key) && key !== "FT" && field !== genotype) return [];
      const [name, number] = local.get(key) ?? [field === genotype ? "GT" : key, global.get(key)];
      return [{ field, name: utf8(name), number, isLocal: local.has(key) }];
    });
    return { size: keys.length, fields, kept };
  };
}
