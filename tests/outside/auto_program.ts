// Runs a batch under `auto`, with the threads held back until the device's process has ended.
// It prints whether the results are the CPU's, and what the backend says.
import { isDeepStrictEqual } from "node:util";
import { CpuScorer } from "../../core/parsimony/backend/cpu_scorer.ts";
import { Random } from "../../core/runtime/random.ts";
import { AutoScorer } from "../../gpu/auto_scorer.ts";
import { startDevice } from "../../gpu/isolated/start_device.ts";
import { randomMatrix } from "../support/matrices.ts";
import { inOrder, resultsOf, searchesOf } from "../support/searches.ts";

const searches = await searchesOf(randomMatrix(new Random(6), { minTaxa: 9, maxTaxa: 9 }), 24);
const ended = Promise.withResolvers();

async function* untilEnded(replies) {
  try {
    yield* replies;
  } finally {
    ended.resolve();
  }
}

function start(request) {
  try {
    const run = startDevice(request);
    return { ...run, replies: untilEnded(run.replies) };
  } catch (error) {
    ended.resolve();
    throw error;
  }
}

using auto = new AutoScorer(1, { start, isEager: true });
const results = [];
for await (const result of auto.quickSearches(searches)) {
  results.push(result);
  if (results.length === 2) await ended.promise;
}
const isSame = isDeepStrictEqual(inOrder(results), await resultsOf(new CpuScorer(1), searches));
console.log(JSON.stringify({ isSame, reason: auto.reason, searches: auto.gpuUsage.searches }));
