import fc from "fast-check";
import { Random } from "../../core/runtime/random.ts";

export const bytes = (text) => new TextEncoder().encode(text);
export const text = (data) => new TextDecoder().decode(data);
export const drain = (stream) => new Response(ReadableStream.from(stream)).bytes();

/** Runs a seeded property. COPPICE_TEST_RUNS multiplies the number of cases. */
export function check(arbitrary, runs, property) {
  const numRuns = runs * Number(Deno.env.get("COPPICE_TEST_RUNS") ?? 1);
  return fc.assert(fc.asyncProperty(arbitrary, property), { seed: 20261218, numRuns });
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
