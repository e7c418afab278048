import assert from "node:assert/strict";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { resample } from "../../../../core/parsimony/analysis/support/resample.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { openBackend, optimize, optimizeInRounds, readTree, searchRound } from "../../../../mod.ts";
import { randomMat } from "../../../support/labelled_trees.ts";
import { checkSeeds, drain, pick, range } from "../../../support/properties.ts";
import { encode } from "../../../support/trees.ts";

const backend = await openBackend("cpu", { threads: 1 });

/** What `write` returns, and the bytes that it sends to its stream. */
async function capture(write) {
  const chunks = [];
  const result = await write(
    new WritableStream({ write: (chunk) => void chunks.push(chunk.slice()) }),
  );
  return [result, await drain(chunks)];
}

const step = (start, moves, options) =>
  capture((nextRound) => optimizeInRounds(start, { ...options, backend, moves, nextRound }));

const searchShards = (round, count) =>
  Array.fromAsync(range(count), async (i) => {
    const shard = { index: i + 1, count };
    return (await capture((to) => searchRound(round, to, { backend, shard })))[1];
  });

/** Gives each step only the latest round's moves. `optionsOf` makes each step's options anew. */
async function divided(start, optionsOf, shards) {
  const rounds = [];
  for (;;) {
    const [{ result }, round] = await step(start, rounds.at(-1) ?? [], optionsOf());
    if (result) return { result, rounds };
    rounds.push(await searchShards(round, shards));
  }
}

const factsOf = async ({ tree, seconds: _, ...others }) => [others, await encode(tree, "mat")];

Deno.test("a divided search gives the single one's tree, summary and moves, under any options", async () => {
  let longest = 0;
  await checkSeeds(120, async (random) => {
    const start = await readTree({ mat: randomMat(random, { leaves: 30, sites: 40 }) });
    const options = {
      seed: random.below(100),
      radius: pick(random, [undefined, undefined, 3, -1]),
      driftRounds: pick(random, [0, 2]),
      moveRoot: pick(random, [undefined, true]),
      frozen: pick(random, [[], [3, 8]]),
      maxRounds: pick(random, [1000, 1000, 1]),
      outgroup: pick(random, [undefined, [start.names.at(-1)]]),
    };
    let moves = [];
    const withLog = () => {
      moves = [];
      return { ...options, onMove: (move) => moves.push(move) };
    };
    const single = await optimize(start, { ...withLog(), backend });
    const expectedMoves = moves;
    const { result, rounds } = await divided(start, withLog, 1 + random.below(3));
    assert.deepEqual(await factsOf(result), await factsOf(single));
    assert.deepEqual([moves, rounds.length], [expectedMoves, single.rounds]);
    longest = Math.max(longest, rounds.length);
  });
  assert.ok(longest >= 6);
});

Deno.test("a step goes on from the last one: it builds nothing again, and runs one round", async () => {
  for (const tips of [60, 3000]) {
    const start = resample(simulateOutbreak({ tips, genomeLength: 3000 }), new Random(1));
    const steps = [];
    const optionsOf = () => {
      const seen = new Set();
      steps.push(seen);
      return { driftRounds: 1, onProgress: ({ round }) => seen.add(round) };
    };
    const { result } = await divided(start, optionsOf, 2);
    assert.deepEqual(
      steps.slice(1).map((seen) => [...seen]),
      range(result.rounds).map((i) => [i + 1]),
    );
    assert.deepEqual(
      await factsOf(result),
      await factsOf(await optimize(start, { driftRounds: 1 })),
    );
  }
});

Deno.test("move files of another input, seed, history or stop rule are refused", async () => {
  const outbreakOf = (seed) => simulateOutbreak({ tips: 800, misplaced: 0.3, seed });
  const start = outbreakOf(1);
  const { rounds: [first, second] } = await divided(start, () => ({}), 2);
  const { rounds: [, drifted] } = await divided(
    start,
    () => ({ minImprovement: 0.9, driftRounds: 1 }),
    2,
  );
  const cases = [
    [outbreakOf(2), first, {}],
    [start, first, { seed: 2 }],
    [start, first, { moveRoot: true }],
    [start, second, { maxRounds: 1 }],
    [start, [second[0], drifted[1]], {}],
  ];
  for (const [tree, moves, options] of cases) {
    await assert.rejects(step(tree, moves, options), { name: "InputError", message: /is stale/ });
  }
  await assert.rejects(step(start, [first[0], ...second], {}), /shard 2\/2 is missing/);
});

Deno.test("a search that has no rounds to divide gets an empty one, runs whole, and says so", async () => {
  const dense = simulateOutbreak({ tips: 40, genomeLength: 40, mutations: 9 });
  for (
    const [start, options] of [[dense, {}], [simulateOutbreak({ tips: 500 }), { sourceShare: 0.5 }]]
  ) {
    const kinds = [];
    const onWarn = ({ kind }) => kinds.push(kind);
    const { result, rounds } = await divided(start, () => ({ ...options, onWarn }), 3);
    assert.equal(rounds.length, 1);
    assert.deepEqual(await factsOf(result), await factsOf(await optimize(start, options)));
    assert.deepEqual(kinds, ["roundsNotDivided", "roundsNotDivided"]);
  }
});
