// The ways in which a search spares itself work, each against the same search without it.
import assert from "node:assert/strict";
import fc from "fast-check";
import { simulatePandemic } from "../../../../bench/simulate_pandemic.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { inRanges, siteOf } from "../../../../core/parsimony/model/changes.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { indexTree } from "../../../../core/parsimony/sparse/index/indexer.ts";
import { addRanges, indexForSearch } from "../../../../core/parsimony/sparse/index/range_index.ts";
import { optimalSet } from "../../../../core/parsimony/sparse/index/tree_index.ts";
import { searchIndexOf } from "../../../../core/parsimony/sparse/indexed_tree.ts";
import { LineageFence } from "../../../../core/parsimony/sparse/moves/lineage_fence.ts";
import { SearchMemory } from "../../../../core/parsimony/sparse/moves/settled.ts";
import { SharedArena } from "../../../../core/runtime/collections/arena.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { scoreMoves } from "../../../../mod.ts";
import { check, range } from "../../../support/properties.ts";
import { proposalsOf } from "../../../support/scorer_contract.ts";
import { load, problems } from "../../../support/trees.ts";

const cpu = new CpuScorer(1);
const seeded = (limits) => fc.tuple(problems(limits), fc.nat());

function editAtRandom(editor, { tree, ids }, random) {
  const node = random.below(ids.length);
  const to = random.below(ids.length);
  // A move that gains too little is undone, which must leave no trace.
  const minGain = random.next() < 0.7 ? -Infinity : 1;
  if (node < to && to < tree.end[node]) editor.reroot(ids[node], ids[to], minGain);
  else editor.move([ids[node]], ids[to], minGain);
  if (random.next() < 0.3) editor.contract(editor.redundantNodes(() => false));
}

async function editorOf(problem) {
  const editor = new TreeEditor(mutationsOf(await load(problem)).states);
  editor.contract(editor.redundantNodes(() => false));
  return editor;
}

Deno.test("an index made from an earlier one equals one made afresh", async () => {
  let reused = 0;
  await check(
    seeded({ maxLeaves: 40, maxSites: 10, maxDegree: 8 }),
    80,
    async ([problem, seed]) => {
      const editor = await editorOf(problem);
      const random = new Random(seed);
      const arenas = range(3).map(() => new SharedArena());
      let index;
      for (let step = 0; step < 12; step++) {
        const snapshot = editor.snapshot(arenas[2]);
        const { tree, previous } = snapshot;
        index = addRanges(
          indexTree(tree, arenas[step % 2], { earlier: index && { index, previous } }),
          arenas[2],
        );
        assert.deepEqual({ ...index, id: "" }, { ...indexForSearch(tree), id: "" });
        reused += previous.filter((old, node) => old >= 0 && tree.end[node] > node + 1).length;
        editAtRandom(editor, snapshot, random);
      }
    },
  );
  assert.ok(reused > 1000);
});

Deno.test("sparing the settled sources changes no answer", async () => {
  let settledCount = 0;
  const compareAfterEdits = async (editor, random) => {
    const memory = new SearchMemory();
    for (let step = 0; step < 8; step++) {
      const snapshot = editor.snapshot();
      const index = indexForSearch(snapshot.tree);
      const view = { ids: snapshot.ids, index, searchIndex: index };
      const expected = await proposalsOf(cpu, view.searchIndex, {});
      const settled = memory.recall(view, new SharedArena());
      const screens = step % 2 === 1;
      assert.deepEqual(await proposalsOf(cpu, view.searchIndex, { settled, screens }), expected);
      settledCount += settled?.sources.reduce((a, b) => a + b) ?? 0;
      if (step % 3 === 0) memory.remember(view, expected);
      editAtRandom(editor, snapshot, random);
    }
  };
  await check(
    seeded({ maxLeaves: 40, maxSites: 25, maxDegree: 4 }),
    120,
    async ([problem, seed]) => compareAfterEdits(await editorOf(problem), new Random(seed)),
  );
  for (const seed of range(15)) {
    const { tree } = simulatePandemic({ tips: 200, genomeLength: 300, seed });
    await compareAfterEdits(new TreeEditor(mutationsOf(tree).states), new Random(seed));
  }
  assert.ok(settledCount > 10_000);
});

/** Each node's optimal set at every site. */
function optimalSets({ parent, top, entries, entrySets, entryFrom, entryTo }) {
  const sets = [];
  parent.forEach((above, node) => {
    sets[node] = (sets[above] ?? top).slice();
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      sets[node][siteOf(entries[i])] = optimalSet(entrySets[i]);
    }
  });
  return sets;
}

Deno.test("a lineage's fence holds every edge that is cheap enough", () => {
  const tree = simulateOutbreak({ tips: 3000, genomeLength: 60, infectious: 0.15 });
  const index = searchIndexOf(tree);
  const sets = optimalSets(index);
  const wanted = index.top.slice();
  const fence = new LineageFence(index, wanted);
  const random = new Random(1);
  let excluded = 0;
  for (let trial = 0; trial < 150; trial++) {
    const anchor = random.below(sets.length);
    const limit = 1 + random.below(4);
    wanted.set(sets[anchor]);
    for (let i = 0; i < 3; i++) wanted[random.below(wanted.length)] = 1 + random.below(15);
    const region = fence.around(anchor, limit);
    sets.forEach((lower, edge) => {
      if (inRanges(region, 0, region.length, edge)) return;
      const upper = sets[index.parent[edge]] ?? index.top;
      const misses = wanted.filter((set, site) => (set & (lower[site] | upper[site])) === 0);
      assert.ok(misses.length >= limit);
      excluded++;
    });
  }
  assert.ok(excluded > 50_000);
});

Deno.test("nodes far from their place find the best one, among thousands", async () => {
  const { tree } = simulatePandemic({ tips: 6000, genomeLength: 900, infectious: 0.15 });
  const index = searchIndexOf(tree);
  const found = await proposalsOf(cpu, index, { groups: false, reroots: false });
  const bestOf = new Map(found.map((move) => [move.sources[0], move]));
  const far = found.filter(({ gain }) => gain > 12).map(({ sources }) => sources[0]);
  assert.ok(far.length >= 3);

  for (const source of [...far, ...range(40).map((i) => 1 + i * 179)]) {
    const moves = range(index.end.length)
      .filter((node) => node < source || node >= index.end[source])
      .map((destination) => ({ source, destination }));
    const changes = await scoreMoves(tree, moves, { backend: cpu });
    const least = Math.min(...changes);
    const { destination } = moves[changes.indexOf(least)];
    const expected = least < 0 ? { gain: -least, destination, sources: [source] } : undefined;
    assert.deepEqual(bestOf.get(source), expected);
  }
});
