/**
 * How the extension stores a list of triples. Each position is counted from the one before it on
 * the same contig, which keeps its varint short.
 */

export function encodeTriples(triples: Int32Array): number[] {
  const numbers: number[] = [];
  for (let i = 0; i < triples.length; i += 3) {
    const before = i > 0 && triples[i] === triples[i - 3] ? triples[i - 2] : 0;
    numbers.push(triples[i], triples[i + 1] - before, triples[i + 2]);
  }
  return numbers;
}

/** Undefined if the numbers are not triples on so many contigs. */
export function decodeTriples(numbers: readonly number[], contigs: number): number[] | undefined {
  if (numbers.length % 3 !== 0) return undefined;
  const triples = numbers.map((value) => value | 0);
  for (let i = 0; i < triples.length; i += 3) {
    if (i > 0 && triples[i] === triples[i - 3]) {
      triples[i + 1] = (triples[i + 1] + triples[i - 2]) | 0;
    }
    const isInRange = triples[i] >= 0 && triples[i] < contigs && triples[i + 1] > 0;
    if (!isInRange || triples[i + 2] <= 0) return undefined;
  }
  return triples;
}
