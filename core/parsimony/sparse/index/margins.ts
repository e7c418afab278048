import { majorOf, type VoteTally } from "../sets/hartigan.ts";

/**
 * A node's *margins* at a site are one byte: for each base, two bits that say how many votes it
 * is behind the best. All neighbours vote, the parent too. A base that is 3 or more behind cannot
 * come within one vote of the best when a neighbour is left out, so 3 stands for all of those.
 */
export const CLEAR_LEAD = 3;

export function packMargins({ counts }: VoteTally, site: number): number {
  const a = counts[site * 4];
  const c = counts[site * 4 + 1];
  const g = counts[site * 4 + 2];
  const t = counts[site * 4 + 3];
  const top = Math.max(a, c, g, t);
  return Math.min(CLEAR_LEAD, top - a) | (Math.min(CLEAR_LEAD, top - c) << 2) |
    (Math.min(CLEAR_LEAD, top - g) << 4) | (Math.min(CLEAR_LEAD, top - t) << 6);
}

/** Whether one base is `CLEAR_LEAD` votes ahead of all the others. */
export function hasClearLead(margins: number): boolean {
  return margins === 0b11111100 || margins === 0b11110011 || margins === 0b11001111 ||
    margins === 0b00111111;
}

/** The margins where `voters` neighbours hold the same set, and any others are N. */
export function unanimousMargins(set: number, voters: number): number {
  let margins = 0;
  for (let base = 0; base < 4; base++) if (!(set & (1 << base))) margins |= voters << (base * 2);
  return margins;
}

/** By margins and the vote left out: the major set, and above it the boundary set. */
const WITHOUT_VOTE: Uint8Array = new Uint8Array(256 * 16).map((_, key) => {
  const countOf = (base: number): number => -((key >> (4 + base * 2)) & 3) - ((key >> base) & 1);
  const a = countOf(0);
  const c = countOf(1);
  const g = countOf(2);
  const t = countOf(3);
  const next = Math.max(a, c, g, t) - 1;
  const boundary = +(a === next) | (+(c === next) << 1) | (+(g === next) << 2) |
    (+(t === next) << 3);
  return (boundary << 4) | majorOf(a, c, g, t);
});

/** The bases with the most votes once `vote` is left out. */
export function majorWithout(margins: number, vote: number): number {
  return WITHOUT_VOTE[(margins << 4) | vote] & 15;
}

/** The bases one vote behind those. */
export function boundaryWithout(margins: number, vote: number): number {
  return WITHOUT_VOTE[(margins << 4) | vote] >> 4;
}

/**
 * Hartigan's step: a node's optimal bases, given those of one neighbour and the major and
 * boundary sets of its other neighbours' votes.
 */
export function optimalBeside(neighbour: number, major: number, boundary: number): number {
  return (neighbour & ~major) === 0 ? neighbour : major | (neighbour & boundary);
}
