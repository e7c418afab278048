/** A string, and a mask that says which of its k-mers are in a set. */
export interface MaskedSuperstring {
  /** In ASCII. A capital means that the k-mer that starts there is in the set. */
  readonly letters: Uint8Array;
  /** The length of a k-mer. */
  readonly k: number;
  /** Whether a k-mer stands for its reverse complement too. */
  readonly bothStrands: boolean;
  /**
   * Which of those two neither its file nor the caller stated. A header that is written leaves them
   * out.
   */
  readonly assumed?: readonly ("k" | "bothStrands")[];
}

/** The bit that makes a letter lower case, and so its mask 0. */
export const UNMARKED = 32;

export function capitals(letters: Uint8Array): Uint8Array {
  return letters.map((letter) => letter & ~UNMARKED);
}

/** Each run of ones, as the positions `[from, to)`. */
export function* runsOf(letters: Uint8Array): Generator<[from: number, to: number]> {
  for (let from = skip(letters, 0, UNMARKED); from < letters.length;) {
    const to = skip(letters, from, 0);
    yield [from, to];
    from = skip(letters, to, UNMARKED);
  }
}

/**
 * The plain sequences whose k-mers are the set: one for each run. They share the string's memory.
 */
export function sequencesOf({ letters, k }: MaskedSuperstring): IteratorObject<Uint8Array> {
  return runsOf(letters).map(([from, to]) => letters.subarray(from, to + k - 1));
}

export function measureMask(letters: Uint8Array): { length: number; ones: number; runs: number } {
  let ones = 0;
  let runs = 0;
  for (const [from, to] of runsOf(letters)) {
    ones += to - from;
    runs++;
  }
  return { length: letters.length, ones, runs };
}

function skip(letters: Uint8Array, at: number, mark: number): number {
  while (at < letters.length && (letters[at] & UNMARKED) === mark) at++;
  return at;
}
