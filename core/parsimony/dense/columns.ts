import { ANY_BASE } from "../../formats/bases.ts";

// A *word* is 32 sites. A *stripe* is four words: for each base in turn, their four bit masks.
export const STRIPE_WORDS = 4;
export const STRIPE_INTS = 16;
const WORD_SITES = 32;
/** The kernels multiply in 16 bits, which leaves room to raise a weight a few times over. */
const MAX_WEIGHT = 4096;

/** An alignment in bit-parallel form, with equal sites merged and those that cannot matter gone. */
export interface Columns {
  readonly taxa: number;
  readonly stripes: number;
  /** Per taxon a *row* of stripes, with a bit set where it has the base. Spare bits are all set. */
  readonly rows: Int32Array;
  /** Per word, the number of sites that each of its bits stands for. */
  readonly weights: Int32Array;
  /** What the sites that are gone add to the score of any tree. */
  readonly offset: number;
}

/** Sites that are equal: their sets, their number, and what each costs on a star. */
interface Pattern {
  readonly sets: Uint8Array;
  count: number;
  readonly maxCost: number;
}

/** Where a row holds the mask of a word and base. */
export function maskIndex(word: number, base: number): number {
  return (word >> 2) * STRIPE_INTS + base * STRIPE_WORDS + (word & 3);
}

/** Packs `sets`, which holds each site's sets for all taxa in turn, into shared memory. */
export function packColumns(sets: Uint8Array, taxa: number): Columns {
  const patterns = new Map<string, Pattern>();
  let offset = 0;
  for (let at = 0; at < sets.length; at += taxa) {
    const site = sets.subarray(at, at + taxa);
    const { minCost, maxCost } = costRange(site);
    if (minCost === maxCost) {
      offset += minCost;
      continue;
    }
    const key = site.toHex();
    if (patterns.has(key)) patterns.get(key)!.count++;
    else patterns.set(key, { sets: site, count: 1, maxCost });
  }

  // The sites that vary most go first, so that a count of mismatches reaches its limit early.
  const words = fillWords([...patterns.values()].sort((a, b) => b.maxCost - a.maxCost));
  const stripes = Math.max(1, Math.ceil(words.length / STRIPE_WORDS));
  const stride = stripes * STRIPE_INTS;
  const rows = new Int32Array(new SharedArrayBuffer(taxa * stride * 4)).fill(-1);
  const weights = new Int32Array(stripes * STRIPE_WORDS);
  words.forEach(({ weight, sites }, word) => {
    weights[word] = weight;
    sites.forEach((site, bit) => {
      for (let taxon = 0, at = maskIndex(word, 0); taxon < taxa; taxon++, at += stride) {
        for (let base = 0; base < 4; base++) {
          rows[at + base * STRIPE_WORDS] &= ~((~site[taxon] >> base & 1) << bit);
        }
      }
    });
  });
  return { taxa, stripes, rows, weights, offset };
}

/**
 * Bounds on a site's cost over all trees. No tree costs more than a star, and
 * none less than one mutation for each base, past the first, that the taxa need between them.
 */
function costRange(site: Uint8Array): { minCost: number; maxCost: number } {
  const holders = new Int32Array(ANY_BASE + 1);
  for (let taxon = 0; taxon < site.length; taxon++) holders[site[taxon]]++;
  let star = site.length;
  let minCost = 3;
  for (let bases = 1; bases < ANY_BASE; bases++) {
    // The taxa that have none of these bases.
    let lacking = 0;
    for (let set = 1; set < ANY_BASE; set++) if (!(set & bases)) lacking += holders[set];
    const size = countBits(bases);
    if (size === 1) star = Math.min(star, lacking);
    if (lacking === 0) minCost = Math.min(minCost, size - 1);
  }
  return { minCost, maxCost: star };
}

/** Splits each count into powers of two. What would half-fill a word goes to the next lower one. */
function fillWords(
  patterns: Pattern[],
): { weight: number; sites: Uint8Array[] }[] {
  const words = [];
  for (let weight = MAX_WEIGHT; weight >= 1; weight /= 2) {
    const takers = patterns.flatMap((pattern) =>
      pattern.count < weight ? [] : Array(Math.floor(pattern.count / weight)).fill(pattern)
    );
    const spare = takers.length % WORD_SITES;
    if (weight > 1 && spare < WORD_SITES / 2) takers.length -= spare;
    for (const pattern of takers) pattern.count -= weight;
    for (let at = 0; at < takers.length; at += WORD_SITES) {
      words.push({ weight, sites: takers.slice(at, at + WORD_SITES).map(({ sets }) => sets) });
    }
  }
  return words;
}

/** The number of bits that are set, by sums over ever wider fields. */
export function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
