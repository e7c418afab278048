/**
 * How the extension stores a list of triples. Each position is counted from the one before it on
 * the same contig, which keeps its varint short.
 */

export function encodeTriples(triples: Int32Array): number[] {
  return Array.from(triples, (value, i) => {
    const followsOnContig = i % 3 === 1 && triples[i - 1] === triples[i - 4];
    return followsOnContig ? value - triples[i - 3] : value;
  });
}

/** Undefined if the numbers are not triples on so many contigs. */
export function decodeTriples(numbers: readonly number[], contigs: number): Int32Array | undefined {
  if (numbers.length % 3 !== 0) return undefined;
  const triples = Int32Array.from(numbers);
  for (let i = 0; i < triples.length; i += 3) {
    if (triples[i] === triples[i - 3]) triples[i + 1] += triples[i - 2];
    const isInRange = triples[i] >= 0 && triples[i] < contigs && triples[i + 1] > 0;
    if (!isInRange || triples[i + 2] <= 0) return undefined;
  }
  return triples;
}
