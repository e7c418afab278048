/** What a site costs at least, on the tree that suits it best, and at most, on a star. */
import { isAmbiguous } from "../../formats/bases.ts";
import { countBits, firstState, MAX_STATES, statesInUse } from "../model/state_sets.ts";

/** One change for each state, past the first, that the taxa need between them. */
export function minimumSteps(sets: Int32Array): number {
  let needed = 0;
  const ambiguous = new Set<number>();
  for (let taxon = 0; taxon < sets.length; taxon++) {
    if (!isAmbiguous(sets[taxon])) needed |= sets[taxon];
    else if ((sets[taxon] & needed) === 0) ambiguous.add(sets[taxon]);
  }
  const others = [...ambiguous].filter((set) => (set & needed) === 0);
  let further = 0;
  while (!canBeMet(others, further)) further++;
  return countBits(needed) + further - 1;
}

/** Whether so many states are enough for each of some sets to have one. */
function canBeMet(sets: readonly number[], states: number): boolean {
  if (sets.length <= states) return true;
  if (states === 0) return false;
  // The smallest set has the fewest states to try. One that has failed is not tried again below.
  const smallest = sets.reduce((a, b) => countBits(b) < countBits(a) ? b : a);
  for (let rest = smallest; rest !== 0; rest &= rest - 1) {
    const state = rest & -rest;
    const failed = smallest & ~rest;
    const unmet = sets.filter((set) => (set & state) === 0).map((set) => set & ~failed);
    if (canBeMet(unmet, states - 1)) return true;
  }
  return false;
}

/** One change for each taxon that lacks the commonest state. */
export function maximumSteps(sets: Int32Array): number {
  const holders = new Int32Array(MAX_STATES);
  let known = 0;
  const inUse = statesInUse(sets);
  for (let taxon = 0; taxon < sets.length; taxon++) {
    const set = sets[taxon] & inUse;
    if (set === inUse) continue;
    known++;
    for (let rest = set; rest !== 0; rest &= rest - 1) holders[firstState(rest)]++;
  }
  return known - Math.max(...holders);
}
