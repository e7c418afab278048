/** A set of the states of a character is an integer with a bit for each. */

/** The set of a taxon that may have any state. */
export const ANY_STATE = -1;

export const MAX_STATES = 32;

/** The number of the first state of a set. */
export function firstState(set: number): number {
  return 31 - Math.clz32(set & -set);
}

/** The states that some taxon has, apart from those that may have any. */
export function statesInUse(sets: Int32Array | Uint8Array): number {
  let inUse = 0;
  for (let taxon = 0; taxon < sets.length; taxon++) {
    if (sets[taxon] !== ANY_STATE) inUse |= sets[taxon];
  }
  return inUse;
}

/** The number of bits that are set, by sums over ever wider fields. */
export function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
