/** The tags of a BAM record. Each is two letters, a letter for its type, and its value. */

export type BamTag = string | number | number[];

const SIZE_OF_TYPE: Record<string, number> = { A: 1, c: 1, C: 1, s: 2, S: 2, i: 4, I: 4, f: 4 };

/** A tag among those in `[from, to)`. Numbers are read as integers without a sign. */
export function findTag(
  bytes: Uint8Array,
  from: number,
  to: number,
  name: string,
): BamTag | undefined {
  const numberAt = (at: number, size: number): number =>
    bytes.subarray(at, at + size).reduceRight((rest, byte) => 256 * rest + byte, 0);
  for (let at = from; at + 3 < to;) {
    const isWanted = String.fromCharCode(bytes[at], bytes[at + 1]) === name;
    const type = String.fromCharCode(bytes[at + 2]);
    const start = at + 3;
    if (type === "Z" || type === "H") {
      at = bytes.indexOf(0, start) + 1 || Infinity;
      if (isWanted && at <= to) return new TextDecoder().decode(bytes.subarray(start, at - 1));
    } else if (type === "B") {
      const size = SIZE_OF_TYPE[String.fromCharCode(bytes[start])];
      const length = numberAt(start + 1, 4);
      at = start + 5 + size * length;
      if (isWanted && at <= to) {
        return Array.from({ length }, (_, i) => numberAt(start + 5 + size * i, size));
      }
    } else {
      at = start + SIZE_OF_TYPE[type];
      if (isWanted && at <= to) return numberAt(start, at - start);
    }
  }
}
