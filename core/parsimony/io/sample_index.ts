import { withUnderscores } from "../../formats/matrix/matrix.ts";
import { firstRepeat } from "../../formats/repeated_texts.ts";
import type { TextColumn } from "../../formats/text_column.ts";
import { hashOfText } from "../../runtime/collections/texts.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import type { Genotypes } from "./genotypes.ts";

/**
 * Finds the sample that a leaf's name means. A header such as `>s1 from Oslo` also answers to `s1`,
 * and a blank to an underscore, if no other sample does.
 */
export class SampleIndex {
  readonly #exact = new Map<string, number>();
  /** The other spellings of the names that have blanks; -1 where two samples share one. */
  readonly #byUnderscores = new Map<string, number>();
  readonly #byFirstWord = new Map<string, number>();

  constructor(samples: readonly string[]) {
    samples.forEach((name, sample) => {
      this.#exact.set(name, sample);
      const [word] = name.split(/\s/, 1);
      if (word === name) return;
      const joined = withUnderscores(name);
      this.#byUnderscores.set(joined, this.#byUnderscores.has(joined) ? -1 : sample);
      this.#byFirstWord.set(word, this.#byFirstWord.has(word) ? -1 : sample);
    });
  }

  get(name: string): number | undefined {
    const found = this.#exact.get(name) ?? this.#byFirstWord.get(name) ?? this.#respelled(name);
    return found === -1 ? undefined : found;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** By leaf, the sample of those that mean one. Only a few of the names are made into strings. */
  findAmong(leaves: TextColumn): Map<number, number> {
    // A name without a blank can only mean a sample by one of these spellings.
    const spellings = [this.#exact, this.#byUnderscores, this.#byFirstWord];
    const hashes = new Set(spellings.flatMap((names) => Array.from(names.keys(), hashOfText)));
    const candidates = leaves.sieve([]);
    for (let leaf = 0; leaf < leaves.length; leaf++) {
      if (!leaves.isEmptyAt(leaf) && hashes.has(leaves.hashAt(leaf))) candidates.push(leaf);
    }
    const found = new Map<number, number>();
    for (const leaf of candidates) {
      const sample = this.get(leaves.at(leaf));
      if (sample !== undefined) found.set(leaf, sample);
    }
    return found;
  }

  #respelled(name: string): number | undefined {
    const joined = withUnderscores(name);
    return this.#exact.get(joined) ?? this.#byUnderscores.get(joined) ??
      this.#byFirstWord.get(joined);
  }
}

/** The index of a file's samples, each of which must have a name of its own. */
export function indexSamples({ samples, file }: Pick<Genotypes, "samples" | "file">): SampleIndex {
  const repeated = firstRepeat(samples);
  if (repeated === undefined && !samples.includes("")) return new SampleIndex(samples);
  const problem = repeated
    ? `the sample name ${quote(repeated)} is repeated`
    : "a sample has no name";
  throw new InputError(`${file}: ${problem}. Give each sample a name of its own.`);
}

export function repeatedLeafError(file: string, name: string): InputError {
  return new InputError(
    `${file}: the leaf name ${quote(name)} is repeated. Give each leaf a name of its own.`,
  );
}
