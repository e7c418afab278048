import { runPaced } from "../../runtime/threads/pacer.ts";
import type { CollectedGraph } from "../graph/collect_unitigs.ts";
import { remask, REMASK_BYTES_PER_LETTER } from "../mask/remask.ts";
import {
  type GraphOptions,
  type KmerSettings,
  type Mask,
  MASKS,
  penaltiesOf,
  penaltyOf,
  type SuperstringOptions,
} from "../options.ts";
import { type MaskedSuperstring, measureMask, UNMARKED } from "../superstring.ts";
import { greedySearch } from "./greedy_search.ts";
import type { LowerBound } from "./lower_bound.ts";
import { spellSuperstring } from "./spell_superstring.ts";

type SearchOptions = Omit<SuperstringOptions, keyof GraphOptions>;

/** What the result and its masks take. */
export function bytesPerLetter(options: SearchOptions): number {
  const masks = otherMasks(options).length;
  return masks === 0 ? 1 : REMASK_BYTES_PER_LETTER + masks;
}

export async function searchGraph(
  { graph, bytes }: CollectedGraph,
  bound: LowerBound,
  settings: KmerSettings,
  options: SearchOptions,
): Promise<Omit<ComputedSuperstring, "otherLetters">> {
  const { k, bothStrands, signal } = settings;
  const { kmers } = graph;
  const penalties = penaltiesOf(options, kmers);
  const enoughOpen = Math.max(2, 2 * kmers / 2 ** (options.precision ?? Infinity));
  const spelled = spellSuperstring(
    await runPaced(greedySearch(graph, { penalties, enoughOpen }), signal),
  );

  const masks = otherMasks(options);
  const remasked = masks.length > 0 ? await remask(spelled, masks, settings, bytes) : [];
  const under = (mask: Mask): Uint8Array =>
    withoutSpareEnd(remasked[masks.indexOf(mask)] ?? spelled, k);
  const letters = under(options.mask ?? "min-runs");
  const { length, runs } = measureMask(letters);
  return {
    letters,
    k,
    bothStrands,
    kmers,
    runs,
    runPenalty: penalties.run,
    penalty: penaltyOf({ length, runs }, penalties),
    lowerBound: { ...bound, penalty: penaltyOf(bound, penalties) },
    ...options.withMaxOnes ? { maxOnes: under("max-ones") } : {},
  };
}

/** The search already marks k-mers so as to give few runs. */
function otherMasks({ mask = "min-runs", withMaxOnes }: SearchOptions): Mask[] {
  return MASKS.filter((other) =>
    other !== "min-runs" && (other === mask || (withMaxOnes && other === "max-ones"))
  );
}

/** FMSI takes k from the unmarked letters at the end, so there must be exactly k - 1. */
function withoutSpareEnd(letters: Uint8Array, k: number): Uint8Array {
  return letters.subarray(0, letters.findLastIndex((letter) => (letter & UNMARKED) === 0) + k);
}

/** What {@linkcode computeSuperstring} returns. */
export interface ComputedSuperstring extends MaskedSuperstring {
  /** The number of distinct k-mers. */
  readonly kmers: number;
  /** The runs of ones in the mask. */
  readonly runs: number;
  /** The penalty of each run. */
  readonly runPenalty: number;
  /** The length times the extension penalty, plus the runs times the run penalty. */
  readonly penalty: number;
  /** What no superstring of this set can go below. */
  readonly lowerBound: LowerBound & { readonly penalty: number };
  /** The inputs' letters other than A, C, G and T, which no k-mer spans. */
  readonly otherLetters: number;
  /** The letters under the `max-ones` mask, if `withMaxOnes` asked for them. */
  readonly maxOnes?: Uint8Array;
}
