import assert from "node:assert/strict";
import { optimize, profitableMoves, score } from "../../../../mod.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { readTexts } from "../../../support/mats.ts";
import { range } from "../../../support/properties.ts";

const SAMPLES = 320;
const OWN_SITES = 8;
const SHARED_BY_ALL = [1, 2, 3];

/** An outbreak without homoplasy, whose first sample has reverted a mutation of all the others. */
function outbreakOn(newickOf) {
  const random = new Random(1);
  const passedOn = [];
  const records = range(SAMPLES).map((sample) => {
    const own = range(OWN_SITES).map((i) => 4 + sample * OWN_SITES + i);
    passedOn.push([...sample === 0 ? SHARED_BY_ALL : passedOn[random.below(sample)], own[0]]);
    const sites = [...passedOn[sample], ...own.slice(1)].slice(sample === 0 ? 1 : 0);
    return `>s${sample}\n${sites.map((site) => `c\t${site}\n`).join("")}`;
  });
  return readTexts({
    newick: newickOf(range(SAMPLES).map((sample) => `s${sample}`)),
    maple: records.join(""),
    reference: `>genome\n${"A".repeat(3 + SAMPLES * OWN_SITES)}\n`,
  });
}

const inEights = (names) =>
  `(${range(SAMPLES / 8).map((i) => `(${names.slice(8 * i, 8 * i + 8)})`)});`;

async function run(tree, options) {
  const warnings = [];
  const onWarn = ({ kind }) => warnings.push(kind);
  return { ...await optimize(tree, { threads: 1, onWarn, ...options }), warnings };
}

Deno.test("a start that says nothing is built anew, with a warning, under the root that it had", async () => {
  const start = await outbreakOn(inEights);
  const best = await run(start);
  assert.deepEqual(best.warnings, ["startRebuilt"]);
  assert.equal(best.startScore, (await score(start, { threads: 1 })).score);
  // Each site changes once, and the first sample's reversion is one more.
  assert.equal(best.score, 3 + SAMPLES * OWN_SITES + 1);
  assert.deepEqual(best.tree.names.filter(Boolean).sort(), start.names.filter(Boolean).sort());
  const atRoot = mutationsOf(best.tree).rootMutations.map(({ position }) => position);
  assert.deepEqual(atRoot.slice(0, 3), SHARED_BY_ALL);
  assert.deepEqual((await run(best.tree)).warnings, []);
});

Deno.test("a limit on the moves keeps the start, and a stop while building loses no sample", async () => {
  const start = await outbreakOn((names) => `(${names});`);
  for (const limit of [{ radius: 1 }, { frozen: [1] }, { sourceShare: 0.01 }]) {
    assert.deepEqual((await run(start, { maxRounds: 1, ...limit })).warnings, []);
  }
  const doubling = await run(start, { radius: -1 });
  assert.deepEqual(doubling.warnings, ["startRebuilt"]);
  assert.deepEqual(await Array.fromAsync(profitableMoves(doubling.tree, { threads: 1 })), []);

  const stop = new AbortController();
  const stopped = await run(start, { signal: stop.signal, onProgress: () => stop.abort() });
  assert.deepEqual(stopped.warnings, ["startRebuilt", "placementStopped"]);
  assert.ok(stopped.score < stopped.startScore);
  assert.equal(stopped.tree.sampleCount, SAMPLES);
});
