import { appendRun } from "../core/parsimony/model/gaps.ts";
import type { Random } from "../core/runtime/random.ts";

const AMPLICON_LENGTH = 300;
const DROPOUT = 0.03;

/** A sample's runs of N where amplicons failed: pairs of a first position and one past the last. */
export function lostAmplicons(genomeLength: number, random: Random): number[] {
  const runs: number[] = [];
  for (let start = 1; start + AMPLICON_LENGTH - 1 <= genomeLength; start += AMPLICON_LENGTH) {
    if (random.next() < DROPOUT) appendRun(runs, start, start + AMPLICON_LENGTH);
  }
  return runs;
}
