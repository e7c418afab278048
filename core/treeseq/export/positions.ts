/** Whether a site's position counts from 0, as in simulations, or is a VCF's POS already. */
import { rowOf } from "../../formats/tables/table.ts";
import type { Tables } from "../../formats/tables/tables.ts";
import { parseJson } from "../../runtime/io/input.ts";
import { optionError } from "../../runtime/options.ts";

/** `shifted` adds 1 to each position. `unshifted` only rounds it, as tskit does. */
export type VcfPositions = "shifted" | "unshifted";

export interface PositionRule {
  readonly positions: VcfPositions;
  /** What told, for a summary. Undefined if nothing did. */
  readonly reason: string | undefined;
}

const INFERENCE_TOOL = /\b(?:tsinfer|relate(?:_lib)?|sc2ts|singer|threads_arg|arg[-_]?needle)\b/i;
const SIMULATOR = /\b(?:msprime|slim|pyslim|stdpopsim|fwdpy11|fwdpp|slendr)\b/i;
/** No base, gap of N or IUPAC code, before one of those. */
const PADDED_START = /^[^ACGTUNRYSWKMBDHV][ACGTUNRYSWKMBDHV]/i;

export function positionRule(tables: Tables, given?: VcfPositions): PositionRule {
  if (given) return { positions: given, reason: "as asked" };
  const programs = programsOf(tables);
  const start = new TextDecoder().decode(tables.referenceSequence?.data.subarray(0, 2));
  if (PADDED_START.test(start)) {
    return { positions: "unshifted", reason: "the reference is padded" };
  }
  const inferrer = programs.map((name) => INFERENCE_TOOL.exec(name)?.[0]).find(Boolean);
  // A site at 0 shows that the inference was from a simulation's own coordinates.
  if (inferrer && !tables.sites.columns.position.some((x) => roundToEven(x) === 0)) {
    return { positions: "unshifted", reason: `inferred by ${inferrer}` };
  }
  const simulator = programs.map((name) => SIMULATOR.exec(name)?.[0]).find(Boolean);
  return { positions: "shifted", reason: simulator && `simulated by ${simulator}` };
}

/** The POS of each of some sites, in order. */
export function vcfPositions(position: Float64Array, rule: VcfPositions): Float64Array {
  if (rule === "unshifted") {
    if (roundToEven(position[0]) !== 0) return position.map(roundToEven);
    throw optionError((name) =>
      `the site at ${position[0]} would have POS 0, which no VCF allows. ` +
      `Set ${name("positions")} to shifted.`
    );
  }
  // Sites within one base take the next free ones.
  let last = 0;
  return position.map((x) => {
    last = Math.max(last + 1, Math.floor(x) + 1);
    return last;
  });
}

/** Rounds as NumPy does, and so tskit. */
export function roundToEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 ? rounded - rounded % 2 : rounded;
}

/** The program that each provenance record names. A record of another form is taken whole. */
function programsOf({ provenances }: Tables): string[] {
  const { record, recordOffset } = provenances.columns;
  return Array.from({ length: provenances.length }, (_, row) => {
    const bytes = rowOf(record, recordOffset, row);
    const fields = parseJson(bytes) as { software?: string | { name?: string }; program?: string };
    const { software, program } = fields ?? {};
    const name = typeof software === "object" ? software?.name : software;
    return String(name ?? program ?? new TextDecoder().decode(bytes));
  });
}
