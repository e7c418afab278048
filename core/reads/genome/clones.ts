/**
 * Allele fractions. Each chromosome copy is divided into *clones* whose shares are powers of two,
 * so any fraction is the sum of some of them, and the number of molecules stays small.
 */
import type { Change, Edits } from "./edits.ts";

const HALVINGS = 13;

/** A half, a quarter and so on. The smallest comes twice, so that they add up to 1. */
const HALVES = Array.from({ length: HALVINGS + 1 }, (_, i) => 2 ** -Math.min(i + 1, HALVINGS));

/** The clones' shares of a copy. A second allele at a site needs each size a second time. */
export function cloneShares(ploidy: number): number[] {
  return ploidy > 1 ? HALVES : HALVES.flatMap((share) => [share / 2, share / 2]);
}

/**
 * Puts a change on clones whose shares add up to `wanted` copies, filling the copies in their
 * order. Returns the share of each copy that has it.
 */
export function addToClones(
  copies: readonly (readonly Edits[])[],
  shares: readonly number[],
  change: Change,
  wanted: number,
): number[] {
  let left = wanted + shares.at(-1)! / 2;
  return copies.map((clones) => {
    const before = left;
    clones.forEach((edits, clone) => {
      if (shares[clone] <= left && edits.add(change)) left -= shares[clone];
    });
    return before - left;
  });
}
