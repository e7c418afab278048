import assert from "node:assert/strict";
import { resample } from "../../../../core/parsimony/analysis/support/resample.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { Checkpoints } from "../../../../core/parsimony/search/checkpoints.ts";
import { chooseEngine } from "../../../../core/parsimony/search/choose_engine.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { optimize, optimizeBatch, readTree, score } from "../../../../mod.ts";
import { ROOT } from "../../../support/environment.ts";
import { matOf } from "../../../support/mats.ts";
import { encode } from "../../../support/trees.ts";

const one = { threads: 1 };
const unbuilt = (settings) => resample(simulateOutbreak(settings), new Random(1));
const DENSE = { tips: 40, genomeLength: 60, mutations: 9 };
const SPARSE = { tips: 600, genomeLength: 3000 };
const MATRIX = await readTree({ alignment: `${ROOT}examples/beetles.nex` });
const TREES = { dense: unbuilt(DENSE), sparse: unbuilt(SPARSE), matrix: MATRIX };

/**
 * Runs a batch that is stopped by `isTime`, which is asked after each search and each checkpoint.
 */
async function runUntil(tree, options, isTime) {
  const stop = new AbortController();
  const events = [];
  const note = (event) => events.push(event) && isTime(events) && stop.abort();
  const batch = await optimizeBatch([tree], {
    ...one,
    signal: stop.signal,
    onSearch: ({ finished }) => note({ finished }),
    onCheckpoint: (saved) => void note({ saved }),
    ...options,
  });
  return { ...batch, events };
}

const savedIn = (events) => events.flatMap(({ saved }) => saved ?? []);

for (const [kind, tree] of Object.entries(TREES)) {
  Deno.test(`${kind}: starts that are each shorter than the interval are saved by one clock`, async () => {
    for (const fullSearches of [false, true]) {
      // The clock is set back, as if all the starts so far had taken an hour between them.
      const now = performance.now;
      let skipped = 0;
      performance.now = () => now.call(performance) + skipped;
      const { events, scores } = await runUntil(tree, { starts: 100, fullSearches }, (events) => {
        if (events.length === 3) skipped = 3_600_000;
        return events.at(-1).saved !== undefined;
      }).finally(() => performance.now = now);
      const [saved, ...others] = savedIn(events);
      assert.deepEqual([saved.sampleCount, others], [tree.sampleCount, []]);
      assert.ok(events.findIndex((event) => event.saved) >= 3 && scores.length < 100);
      assert.ok((await score(saved, one)).score <= scores.toSorted((a, b) => b - a)[2]);
    }
  });

  Deno.test(`${kind}: the best tree is saved before the replicates, and a signal among them is named`, async () => {
    const { best, results, replicates, events } = await runUntil(
      tree,
      { bootstrap: 1000 },
      (events) => events.length === 4,
    );
    assert.deepEqual(events.slice(0, 3).map((event) => event.finished ?? "saved"), [1, "saved", 2]);
    assert.deepEqual(events[1].saved.names, best.tree.names);
    assert.deepEqual([best.stopped, results[0].stopped], ["signal", "signal"]);
    assert.ok(replicates < 1000);
  });

  Deno.test(`${kind}: whatever part of a batch is cut short, it says by what`, async () => {
    const stoppedBy = async (options, isTime = () => false) =>
      (await runUntil(tree, options, isTime)).best.stopped;
    const atOnce = () => true;
    assert.equal(await stoppedBy({ starts: 2, bootstrap: 2, maxSeconds: 1000 }), "converged");
    assert.equal(await stoppedBy({ starts: 200 }, atOnce), "signal");
    assert.equal(await stoppedBy({ starts: 200, fullSearches: true }, atOnce), "signal");
    assert.equal(await stoppedBy({ consensus: "strict" }, atOnce), "signal");
    assert.equal(await stoppedBy({ bootstrap: 100_000, maxSeconds: 0.3 }), "maxSeconds");
    // The deep search has used up its share of the time when the signal comes.
    const deep = { effort: "deep", bootstrap: 100_000, maxSeconds: 0.4 };
    assert.equal(await stoppedBy(deep, atOnce), "signal");
  });
}

Deno.test("a checkpoint is the best tree of any search, and saves never overlap", async () => {
  const saved = [];
  let writing = 0;
  const onCheckpoint = async (tree) => {
    assert.equal(writing++, 0);
    await new Promise((resolve) => setTimeout(resolve));
    saved.push(tree);
    writing--;
  };
  const checkpoints = new Checkpoints({ onCheckpoint, checkpointSeconds: 0 });
  const candidate = (score) => ({ score, tree: () => score });
  checkpoints.noteInput(10);
  await Promise.all([10, 8, 9, 7].map((score) => checkpoints.saveIfDue(candidate(score))));
  await checkpoints.keep(candidate(5));
  await checkpoints.saveIfDue(candidate(6));
  assert.deepEqual(saved, [8, 7, 5]);
});

Deno.test("checkpoints do not change the result, in either engine", async () => {
  for (const tree of [simulateOutbreak(DENSE), unbuilt(DENSE), simulateOutbreak(SPARSE)]) {
    const options = { ...one, effort: "deep", iterations: 1 };
    const saved = [];
    const onCheckpoint = (tree) => void saved.push(tree);
    const watched = await optimize(tree, { ...options, checkpointSeconds: 0, onCheckpoint });
    const plain = await optimize(tree, options);
    assert.deepEqual(await encode(watched.tree, "mat"), await encode(plain.tree, "mat"));
    assert.equal((await score(saved.at(-1), one)).score, plain.score);
  }
});

Deno.test("the engine is chosen by the data, the labels, the limits and the stage", async () => {
  const dense = simulateOutbreak(DENSE);
  const smallOutbreak = simulateOutbreak({ tips: 40 });
  const labelled = await readTree({ mat: matOf("((a[A1C],b[A1G])[A2C|X],c[A1T A2G],d[A2T]);") });
  const cases = [
    [dense, {}, ["sparse", "dense", "dense"]],
    [TREES.dense, {}, ["dense", "dense", "dense"]],
    [dense, { isRestricted: true }, ["sparse", "sparse", "sparse"]],
    [smallOutbreak, {}, ["sparse", "sparse", "dense"]],
    [labelled, {}, ["sparse", "sparse", "sectors"]],
    [simulateOutbreak(SPARSE), {}, ["sparse", "sparse", "sparse"]],
    [MATRIX, {}, ["dense", "dense", "dense"]],
  ];
  for (const [tree, work, expected] of cases) {
    const stages = ["building", "climbing", "deep search"];
    assert.deepEqual(stages.map((stage) => chooseEngine(tree, { ...work, stage })), expected);
  }
});
