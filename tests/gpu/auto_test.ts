import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { NO_GPU_USAGE } from "../../core/parsimony/backend/backend.ts";
import { CpuScorer } from "../../core/parsimony/backend/cpu_scorer.ts";
import { readTree } from "../../core/parsimony/io/read_tree.ts";
import { optimize } from "../../core/parsimony/optimize.ts";
import { Random } from "../../core/runtime/random.ts";
import { AutoScorer } from "../../gpu/auto_scorer.ts";
import { decodeMessage, encodeMessage } from "../../gpu/isolated/messages.ts";
import { EXAMPLE } from "../support/environment.ts";
import { randomMatrix } from "../support/matrices.ts";
import { checkSeeds, shuffled, text } from "../support/properties.ts";
import { inOrder, resultsOf, searchesOf } from "../support/searches.ts";

const cpu = new CpuScorer(1);
const searches = await searchesOf(randomMatrix(new Random(5), { minTaxa: 14, maxTaxa: 14 }), 60);
const expected = await resultsOf(cpu, searches);

/** A device that the test plays. `replies` gets the results in the order of the request's seeds. */
function deviceOf(replies) {
  const state = { started: 0, isClosed: false };
  const start = ({ seeds }) => {
    state.started++;
    const results = seeds.map((seed, i) => [i, expected[seed][1]]);
    return { replies: replies(results), [Symbol.dispose]: () => state.isClosed = true };
  };
  return { state, start };
}

const replyOf = (finished, searches) =>
  decodeMessage(
    text(
      encodeMessage({
        finished,
        progress: searches,
        adapter: "test adapter",
        usage: { ...NO_GPU_USAGE, searches },
      }),
    ),
  );

/** The CPU's results come slowly enough for the device to get its turns. */
async function runSlowly(auto, pauseMs = 1) {
  const results = [];
  for await (const result of auto.quickSearches(searches)) {
    results.push(result);
    await setTimeout(pauseMs);
  }
  return inOrder(results);
}

Deno.test("however the searches are divided, and whenever the device fails, each comes once", async () => {
  let onDevice = 0;
  await checkSeeds(12, async (random) => {
    const { state, start } = deviceOf(async function* (results) {
      const taken = shuffled(random, results.slice(0, random.below(results.length + 1)));
      for (let done = 0; done < taken.length;) {
        const finished = taken.slice(done, done + 1 + random.below(20));
        done += finished.length;
        yield replyOf(finished, done);
        await setTimeout(random.below(8));
      }
      if (random.next() < 0.5) yield { refusal: "lost" };
      // A driver that hangs never answers again.
      else await new Promise(() => {});
    });
    using auto = new AutoScorer(1 + random.below(2), { start, isEager: true });
    assert.deepEqual(await runSlowly(auto), expected);
    assert.ok(state.isClosed);
    assert.equal(auto.name, auto.gpuUsage.searches > 0 ? "gpu" : "cpu");
    onDevice += auto.gpuUsage.searches;
  });
  assert.ok(onDevice > 100);
});

Deno.test("a device that is wrong or slow is given up for good", async () => {
  const devices = {
    "gave a wrong result": async function* (results) {
      yield replyOf(results.map(([i, result]) => [i, { ...result, score: result.score - 1 }]), 60);
    },
    "far slower than one thread": async function* () {
      for (;; await setTimeout(100)) yield replyOf([], 0);
    },
  };
  for (const [reason, replies] of Object.entries(devices)) {
    const { state, start } = deviceOf(replies);
    using auto = new AutoScorer(1, { start, isEager: true });
    assert.deepEqual(await runSlowly(auto, reason.includes("slower") ? 25 : 2), expected);
    assert.deepEqual([auto.reason.includes(reason), auto.name], [true, "cpu"]);
    await resultsOf(auto, searches);
    assert.equal(state.started, 1);
  }
});

Deno.test("a single tree opens no device", async () => {
  const { state, start } = deviceOf(async function* () {});
  using backend = new AutoScorer(1, { start, isEager: true });
  assert.equal((await optimize(await readTree(EXAMPLE), { backend })).score, 113);
  assert.equal(state.started, 0);
});
