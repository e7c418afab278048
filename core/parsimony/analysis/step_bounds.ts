/** What a site costs at least, on the tree that suits it best, and at most, on a star. */
import { isAmbiguous } from "../../formats/bases.ts";
import { countBits, firstState, MAX_STATES, statesInUse } from "../model/state_sets.ts";

export function stepBounds(sets: Int32Array): { minimum: number; maximum: number } {
  // Per state, the taxa that have only that one. Few have several, and most of those have all.
  const holders = new Int32Array(MAX_STATES);
  const inUse = statesInUse(sets);
  const ambiguous: number[] = [];
  let needed = 0;
  let known = 0;
  for (let taxon = 0; taxon < sets.length; taxon++) {
    const set = sets[taxon] & inUse;
    if (set === inUse) continue;
    known++;
    if (isAmbiguous(set)) {
      ambiguous.push(set);
    } else {
      needed |= set;
      holders[firstState(set)]++;
    }
  }

  // At least, there is one change for each state past the first that the taxa need between them.
  const others = [...new Set(ambiguous)].filter((set) => (set & needed) === 0);
  let further = 0;
  while (!canBeMet(others, further)) further++;

  // At most, there is one for each taxon that lacks the commonest state.
  for (const set of ambiguous) {
    for (let rest = set; rest !== 0; rest &= rest - 1) holders[firstState(rest)]++;
  }
  const minimum = Math.max(0, countBits(needed) + further - 1);
  return { minimum, maximum: known - Math.max(...holders) };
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
