// The screens that spare most sources their search, against the same search without them.
import assert from "node:assert/strict";
import { simulatePandemic } from "../../../../bench/simulate_pandemic.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { indexForSearch } from "../../../../core/parsimony/sparse/index/range_index.ts";
import { searchIndexOf } from "../../../../core/parsimony/sparse/indexed_tree.ts";
import { LoneRivals } from "../../../../core/parsimony/sparse/moves/lone_rivals.ts";
import { SourceScreen } from "../../../../core/parsimony/sparse/moves/screen.ts";
import { SearchMemory } from "../../../../core/parsimony/sparse/moves/settled.ts";
import { SharedArena } from "../../../../core/runtime/collections/arena.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { optimize, profitableMoves } from "../../../../mod.ts";
import { check, range } from "../../../support/properties.ts";
import { proposalsOf } from "../../../support/scorer_contract.ts";
import { load, problems } from "../../../support/trees.ts";

const cpu = new CpuScorer(1);

/** Replaces a method for as long as the result lives. */
function replace({ prototype }, name, wrap) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    return wrap(() => original.apply(this, args));
  };
  return { [Symbol.dispose]: () => prototype[name] = original };
}

async function unscreened(index) {
  using _subtrees = replace(SourceScreen, "maySubtreeGain", () => true);
  using _roots = replace(SourceScreen, "mayRerootGain", () => true);
  using _groups = replace(LoneRivals, "find", () => false);
  return await proposalsOf(cpu, index, {});
}

Deno.test("the screens change no answer on small trees with ties and N", () =>
  check(problems({ maxLeaves: 30, maxSites: 20, maxDegree: 10 }), 200, async (problem) => {
    const index = searchIndexOf(await load(problem));
    assert.deepEqual(await proposalsOf(cpu, index, {}), await unscreened(index));
  }));

Deno.test("nor on trees with long lineages, where they spare most sources", async () => {
  const counts = { asked: 0, passed: 0 };
  using _ = replace(SourceScreen, "maySubtreeGain", (original) => {
    const mayGain = original();
    counts.asked++;
    counts.passed += mayGain;
    return mayGain;
  });
  let groups = 0;
  for (const [seed, genomeLength] of [[1, 600], [2, 1500], [3, 4000]]) {
    const { tree } = simulatePandemic({ tips: 5000, genomeLength, infectious: 0.1, seed });
    const editor = new TreeEditor(mutationsOf(tree).states);
    editor.contract(editor.redundantNodes(() => false));
    const memory = new SearchMemory();
    const random = new Random(seed);
    for (const _round of range(2)) {
      const { tree, ids } = editor.snapshot();
      const index = indexForSearch(tree);
      const view = { ids, index, searchIndex: index };
      const settled = memory.recall(view, new SharedArena());
      const expected = await unscreened(index);
      assert.deepEqual(await proposalsOf(cpu, index, { settled }), expected);
      groups += expected.filter(({ sources }) => sources.length > 1).length;
      memory.remember(view, expected);
      for (const _move of range(30)) {
        const source = random.below(ids.length - 50);
        editor.move([ids[source]], ids[source + random.below(50)], -Infinity);
      }
    }
  }
  assert.ok(groups > 100);
  assert.ok(counts.passed < counts.asked / 2, JSON.stringify(counts));
});

Deno.test("groups wait only for a neighbour that has a move, and never for a frozen one", async () => {
  const { tree } = simulatePandemic({ tips: 3000, genomeLength: 3000, infectious: 0.1 });
  const index = searchIndexOf(tree);
  const all = await proposalsOf(cpu, index, {});
  const kept = await proposalsOf(cpu, index, { defersGroups: true });
  const keys = new Set(kept.map((move) => JSON.stringify(move)));
  const deferred = all.filter((move) => !keys.has(JSON.stringify(move)));
  assert.ok(deferred.length > 0 && deferred.length === all.length - kept.length);
  const movers = kept.filter(({ sources }) => sources.length === 1).map(({ sources }) =>
    sources[0]
  );
  for (const { sources } of deferred) {
    const anchor = index.parent[sources[0]];
    assert.ok(sources.length > 1);
    assert.ok(movers.some((node) => node === anchor || index.parent[node] === anchor));
  }

  const best = await optimize(tree, { backend: cpu });
  assert.deepEqual(await Array.fromAsync(profitableMoves(best.tree, { backend: cpu })), []);
  const queries = [];
  using backend = new CpuScorer(1);
  backend.search = (index, query) => queries.push(query) && cpu.search(index, query);
  await optimize(tree, { backend, frozen: [movers[0]] });
  assert.ok(queries.length > 0 && queries.every(({ defersGroups }) => !defersGroups));
});
