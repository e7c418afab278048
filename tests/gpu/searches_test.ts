import assert from "node:assert/strict";
import { NO_GPU_USAGE } from "../../core/parsimony/backend/backend.ts";
import { CpuScorer } from "../../core/parsimony/backend/cpu_scorer.ts";
import { PatternFinder } from "../../core/parsimony/dense/columns/patterns.ts";
import { Random } from "../../core/runtime/random.ts";
import { findAdapter, Gpu, LOOP_BUDGET } from "../../gpu/device.ts";
import { GpuScorer } from "../../gpu/gpu_scorer.ts";
import { SearchLayout, TOO_LARGE } from "../../gpu/searches/state.ts";
import { gpuTests, ROOT, scratch, summary } from "../support/environment.ts";
import { randomMatrix } from "../support/matrices.ts";
import { checkSeeds, pick, range } from "../support/properties.ts";
import { resultsOf, searchesOf } from "../support/searches.ts";

const test = await gpuTests();
const cpu = new CpuScorer(1);

async function open(ceiling) {
  return new GpuScorer(await Gpu.open(await findAdapter(), ceiling), new CpuScorer(1), "test");
}

test("whole searches on the device are the CPU's, for any alphabet, weights and resampling", async () => {
  using device = await open();
  let total = 0;
  await checkSeeds(14, async (random) => {
    // Plain DNA with a reference is among the trees of gpu_scorer_test.ts.
    const matrix = randomMatrix(random, { maxTaxa: 24, maxWidth: pick(random, [3, 30, 200]) });
    const searches = await searchesOf(matrix, 3, pick(random, [null, "bootstrap", "jackknife"]));
    assert.deepEqual(await resultsOf(device, searches), await resultsOf(cpu, searches));
    total += 3;
  });
  assert.equal(device.gpuUsage.searches, total);
});

test("searches take turns in few slots, over several dispatches at once", async () => {
  const matrix = randomMatrix(new Random(2), { minTaxa: 10, maxTaxa: 10, maxStates: 4 });
  const searches = await searchesOf(matrix, 23);
  const layout = new SearchLayout(searches.patterns);
  const bytes = layout.stateInts * 4 * 5;
  assert.ok(layout.slotsWithin(bytes) > 2 && layout.slotsWithin(bytes) < 6);
  using device = await open({ bytes, invocations: 128 });
  assert.deepEqual(await resultsOf(device, searches), await resultsOf(cpu, searches));
  assert.deepEqual([device.gpuUsage.searches, device.gpuUsage.medianWorkgroups], [23, 2]);

  using tiny = await open({ bytes: 256 });
  assert.deepEqual(await resultsOf(tiny, searches), await resultsOf(cpu, searches));
  assert.deepEqual([tiny.gpuUsage.searches, tiny.reason.endsWith(TOO_LARGE)], [0, true]);
});

test("rows so long that a step must take fewer tasks stay within the loop limit", async () => {
  const random = new Random(3);
  const finder = new PatternFinder(12);
  for (const site of range(40_000)) {
    finder.add(Int32Array.from(range(12), () => 1 << random.below(5)), site, 1 + random.below(300));
  }
  const searches = { patterns: finder.finish(), seeds: [1] };
  const layout = new SearchLayout(searches.patterns);
  assert.ok(layout.batchSize(LOOP_BUDGET / 2) < layout.lanes);
  using device = await open();
  assert.deepEqual(await resultsOf(device, searches), await resultsOf(cpu, searches));
  assert.equal(device.gpuUsage.searches, 1);
});

test("64 replicates take few read-backs, and an abort ends a batch", async () => {
  using folder = scratch();
  const run = async (backend) => {
    const flags = [
      "--bootstrap",
      "64",
      "--starts",
      "4",
      "--backend",
      backend,
      "-o",
      folder.path("t.nwk"),
    ];
    const { gpu } = await summary(
      "optimize",
      "--alignment",
      `${ROOT}examples/beetles.nex`,
      ...flags,
    );
    return { gpu, newick: Deno.readTextFileSync(folder.path("t.nwk")) };
  };
  const [ours, theirs] = [await run("gpu"), await run("cpu")];
  assert.equal(ours.newick, theirs.newick);
  assert.deepEqual([ours.gpu.searches, theirs.gpu], [68, NO_GPU_USAGE]);
  assert.ok(ours.gpu.readbacks <= 100 && ours.gpu.bytesDown > 0 && ours.gpu.bytesUp > 0);

  using device = await open();
  const searches = await searchesOf(
    randomMatrix(new Random(4), { minTaxa: 200, maxTaxa: 200 }),
    2000,
  );
  assert.deepEqual(await resultsOf(device, searches, AbortSignal.timeout(50)), []);
});
