// What a sample's records say at one position, for a dense VCF and for callable regions.

const STAND_INS = ["<NON_REF>", "<*>"];
const allelesOf = (record) => (record.fields.GT ?? (record.isBlock ? "0/0" : ".")).split(/[/|]/);
const numberOf = (record, keys) =>
  Number(record.fields[keys.find((key) => key in record.fields)] ?? NaN);
export const qualityOf = (record) => numberOf(record, ["GQ", "GQX", "SQ"]);
export const depthOf = (record) => numberOf(record, ["MIN_DP", "DP", "DPI"]);

export const isVariant = (record) =>
  !record.isBlock && record.alt.split(",").some((alt) => ![...STAND_INS, "*", "."].includes(alt));

export const covering = (records, contig, position) =>
  records.filter((r) =>
    r.contig === contig && r.start <= position && position <= r.end && (r.isBlock || r.alt !== ".")
  );

/** An allele without the bases that it shares with REF at the end, as "REF>ALT". */
export function minimal(ref, alt) {
  if (!/^[A-Z]+$/.test(alt)) return alt;
  while (ref.length > 1 && alt.length > 1 && ref.at(-1) === alt.at(-1)) {
    [ref, alt] = [ref.slice(0, -1), alt.slice(0, -1)];
  }
  return ref === alt ? "ref" : `${ref}>${alt}`;
}

/** A genotype as texts that do not depend on the other alleles of its row. */
export const spelledGenotype = (record) =>
  allelesOf(record).map((allele) => {
    const alt = record.alt.split(",")[allele - 1];
    if (allele === "." || STAND_INS.includes(alt)) return ".";
    return allele === "0" ? "ref" : minimal(record.ref, alt);
  });

/** What an earlier call leaves of a position. */
function genotypeUnder(call, position) {
  return spelledGenotype(call).map((allele) => {
    if (allele === "ref" || allele === "<DEL>") return allele === "ref" ? "ref" : "*";
    if (!/^[A-Z]+>/.test(allele)) return ".";
    const [ref, alt] = allele.split(">");
    const offset = position - call.start;
    if (offset >= ref.length) return "ref";
    const kept = ref.length === alt.length
      ? ref[offset] === alt[offset]
      : alt.startsWith(ref.slice(0, offset + 1));
    return kept ? "ref" : "*";
  });
}

/**
 * A sample's genotype at a site, and the record that it is from. Undefined where the sample has
 * several calls there, which other tests cover.
 */
export function denseCell(records, contig, position) {
  const own = covering(records, contig, position);
  const block = own.find((record) => record.isBlock);
  const calls = own.filter((record) => !record.isBlock);
  const here = calls.filter(({ start }) => start === position);
  if (here.length === 1) return { genotype: spelledGenotype(here[0]), record: here[0] };
  if (calls.length > 1) return undefined;
  const under = calls[0] && genotypeUnder(calls[0], position);
  if (under && (under.includes("*") || !block)) return { genotype: under, record: calls[0] };
  return block ? { genotype: spelledGenotype(block), record: block } : { genotype: [".", "."] };
}

export function isCallable(records, contig, position, { minGq, minDp }) {
  const own = covering(records, contig, position);
  const calls = own.filter((record) => !record.isBlock);
  const isGood = (record) =>
    !allelesOf(record).includes(".") && (!minGq || qualityOf(record) >= minGq) &&
    (!minDp || depthOf(record) >= minDp);
  return own.length > 0 && (calls.length > 0 ? calls : own).every(isGood);
}
