// k-mers as strings, the Aho-Corasick automaton as a set of prefixes, and the optimum by brute
// force.
export const complement = (bases: string): string =>
  [...bases].reverse().map((base) => "TGCA"["ACGT".indexOf(base)] ?? "N").join("");

export function canonical(kmer: string, bothStrands: boolean): string {
  return bothStrands && complement(kmer) < kmer ? complement(kmer) : kmer;
}

/** Each position's k-mer, or "" where one has another letter. */
export function kmersAlong(sequence: string, k: number, bothStrands: boolean): string[] {
  return Array.from({ length: Math.max(0, sequence.length - k + 1) }, (_, i) => {
    const kmer = sequence.slice(i, i + k).toUpperCase();
    return /^[ACGT]+$/.test(kmer) ? canonical(kmer, bothStrands) : "";
  });
}

export function kmerSet(
  sequences: string[],
  k: number,
  bothStrands: boolean,
  minCount: number = 1,
): Set<string> {
  const all = Map.groupBy(
    sequences.flatMap((sequence) => kmersAlong(sequence, k, bothStrands)),
    (kmer) => kmer,
  );
  return new Set(
    [...all.keys()].filter((kmer) => kmer !== "" && all.get(kmer)!.length >= minCount),
  );
}

export function markedKmers(letters: string, k: number, bothStrands: boolean): string[] {
  return kmersAlong(letters, k, bothStrands).filter((_, i) => /[ACGT]/.test(letters[i]));
}

export const countRuns = (letters: string): number => letters.match(/[ACGT]+/g)?.length ?? 0;

/** The depths along a string's failure path: its proper suffixes that are prefixes of leaves. */
export function failurePath(leaves: string[], text: string): number[] {
  return Array.from(text, (_, i) => text.length - 1 - i)
    .filter((depth) => leaves.some((leaf) => leaf.startsWith(text.slice(text.length - depth))));
}

/**
 * The least penalty of any masked superstring: Dijkstra over the last k-mer and the set covered.
 */
export function optimum(
  set: Set<string>,
  bothStrands: boolean,
  extension: number,
  run: number,
): number {
  const nodes = [...set].flatMap((kmer, i) =>
    (bothStrands ? [kmer, complement(kmer)] : [kmer]).map((text) => ({ text, bit: 1 << i }))
  );
  const k = nodes[0].text.length;
  const full = (1 << set.size) - 1;
  const step = nodes.map((a) =>
    nodes.map((b) => {
      let added = 1;
      while (a.text.slice(added) !== b.text.slice(0, k - added)) added++;
      return extension * added + (added > 1 ? run : 0);
    })
  );
  const best = Array.from({ length: full + 1 }, () => nodes.map(() => Infinity));
  nodes.forEach(({ bit }, i) => best[bit][i] = extension * k + run);
  for (let covered = 1; covered <= full; covered++) {
    for (let changed = true; changed;) {
      changed = false;
      best[covered].forEach((cost, a) =>
        nodes.forEach(({ bit }, b) => {
          if (cost + step[a][b] >= best[covered | bit][b]) return;
          best[covered | bit][b] = cost + step[a][b];
          changed ||= (covered & bit) !== 0;
        })
      );
    }
  }
  return Math.min(...best[full]);
}
