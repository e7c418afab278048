import { formatBytes, InputError } from "../errors.ts";

const MIB = 2 ** 20;

/**
 * In bytes, after decompression. Each lies above any real file's, and bounds what a bad one takes.
 */
export const LIMITS = {
  line: 1024 * MIB,
  /** Of a format that is read whole. */
  wholeFile: 2048 * MIB,
  /** Newick, which becomes one string. */
  text: 512 * MIB,
  json: 256 * MIB,
  /** One byte over and over, in compressed data. */
  repeat: 256 * MIB,
  /** How many times larger compressed data may become, once it has passed `repeat`. */
  expansion: 20_000,
} as const;

/** Refuses compressed data that was made to expand. `stored` has the bytes read so far. */
export async function* guardExpansion(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  stored: { readonly bytes: number },
): AsyncGenerator<Uint8Array> {
  let size = 0;
  let repeated = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    repeated = isUniform(chunk) ? repeated + chunk.length : 0;
    const maxSize = Math.max(LIMITS.repeat, LIMITS.expansion * stored.bytes);
    if (repeated > LIMITS.repeat || size > maxSize) {
      throw new InputError(
        `${name}: ${formatBytes(stored.bytes)} of it expand to ${formatBytes(size)}, ` +
          "as no real data does. If it is real, decompress it first.",
      );
    }
    yield chunk;
  }
}

function isUniform(chunk: Uint8Array): boolean {
  for (let i = 1; i < chunk.length; i++) if (chunk[i] !== chunk[0]) return false;
  return true;
}
