import { scramble } from "../random.ts";

/**
 * The first text that equals an earlier one, apart from "". For millions of texts this is several
 * times quicker than a `Set`, which also holds no more than 2^24.
 */
export function firstRepeat(texts: readonly string[]): string | undefined {
  const mask = 2 ** Math.ceil(Math.log2(texts.length * 1.5 + 1)) - 1;
  // Pairs of a hash and one more than its text's index.
  const table = new Int32Array(2 * (mask + 1));

  for (let i = 0; i < texts.length; i++) {
    const text = texts[i];
    if (text === "") continue;
    const hash = quickHash(text);
    let slot = hash & mask;
    for (; table[2 * slot + 1] !== 0; slot = (slot + 1) & mask) {
      if (table[2 * slot] === hash && texts[table[2 * slot + 1] - 1] === text) return text;
    }
    table[2 * slot] = hash;
    table[2 * slot + 1] = i + 1;
  }
}

/** FNV-1a, mixed once more so that its low bits depend on all of the text. */
function quickHash(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return scramble(hash);
}
