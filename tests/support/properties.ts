import fc from "fast-check";
import { Random } from "../../core/runtime/random.ts";

export const bytes = (text) => new TextEncoder().encode(text);
export const text = (data) => new TextDecoder().decode(data);
export const drain = (stream) => new Response(ReadableStream.from(stream)).bytes();

const DEFAULT_SEED = 20261218;

/**
 * Runs a seeded property. COPPICE_TEST_RUNS multiplies the number of cases, COPPICE_TEST_SEED gives
 * other cases, and COPPICE_TEST_PATH reruns just the one that a failure names.
 */
export function check(arbitrary, runs, property) {
  const numRuns = runs * Number(Deno.env.get("COPPICE_TEST_RUNS") ?? 1);
  const seed = Number(Deno.env.get("COPPICE_TEST_SEED") ?? DEFAULT_SEED);
  const path = Deno.env.get("COPPICE_TEST_PATH");
  const cases = path === undefined ? { numRuns } : { path, numRuns: 1, endOnFailure: true };
  return fc.assert(fc.asyncProperty(arbitrary, property), { seed, ...cases });
}

/** A property of whatever a seeded generator makes. */
export function checkSeeds(runs, property) {
  return check(fc.noShrink(fc.noBias(fc.nat())), runs, async (seed) => {
    await property(new Random(seed));
  });
}

export const pick = (random, choices) => choices[random.below(choices.length)];
export const range = (count) => Array.from({ length: count }, (_, i) => i);

export function shuffled(random, values) {
  const copy = [...values];
  random.shuffle(copy);
  return copy;
}

/** The text that `write` sends to the stream that it is given. */
export async function written(write) {
  const chunks = [];
  await write(new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
  return text(await drain(chunks));
}
