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
import { checkSeeds, pick, range } from "../../../support/properties.ts";
import { proposalsOf } from "../../../support/scorer_contract.ts";
import { load, makeProblem } from "../../../support/trees.ts";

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
  using _ = replace(LoneRivals, "find", () => false);
  return await proposalsOf(cpu, index, { screens: false });
}

/** Edits a tree at random, and compares before and after, when most sources are settled. */
async function compare(states, random, moves) {
  const editor = new TreeEditor(states);
  const memory = new SearchMemory();
  const found = [];
  for (const _round of range(3)) {
    editor.contract(editor.redundantNodes(() => false));
    const { tree, ids } = editor.snapshot();
    const index = indexForSearch(tree);
    const view = { ids, index, searchIndex: index };
    const settled = memory.recall(view, new SharedArena());
    const expected = await unscreened(index);
    assert.deepEqual(await proposalsOf(cpu, index, { settled, screens: true }), expected);
    memory.remember(view, expected);
    found.push(...expected);
    const unlike = ids.filter((_, node) => tree.changeStart[node] < tree.changeStart[node + 1]);
    const any = () => unlike[random.below(unlike.length)];
    for (const _move of range(unlike.length && moves)) editor.move([any()], any(), -Infinity);
  }
  return found;
}

/** The fence knows only large clades, so some leaves become hundreds of identical ones. */
function withCrowds(node, random) {
  if (node.children) return { children: node.children.map((child) => withCrowds(child, random)) };
  if (random.next() > 0.1) return node;
  return { children: range(256).map((i) => ({ ...node, name: `${node.name}_${i}` })) };
}

Deno.test("the screens change no answer on small trees with ties and N", () =>
  checkSeeds(100, async (random) => {
    const problem = makeProblem({
      ...{ seed: random.seed(), leaves: 30, sites: 30, degree: pick(random, [2, 4, 10]) },
      ...{ rate: pick(random, [0.05, 0.15]), ambiguous: pick(random, [0, 0.02]) },
      ...{ gaps: pick(random, [0, 0.6]), rooted: true, shuffled: pick(random, [0, 0.1]) },
    });
    const tree = await load({ ...problem, root: withCrowds(problem.root, random) });
    await compare(mutationsOf(tree).states, random, 1);
  }));

Deno.test("a group that is N where others are not may gain outside its clade", async () => {
  const leaf = (name, letters) => ({
    name,
    sets: [...letters].map((base) => "-AC".indexOf(base) & 15),
  });
  // The clade has a C at the first site, and the last sample is where the pair belongs.
  for (const [first, second, last] of [["CCN", "CNC", "ACC"], ["NCA", "NNA", "ACA"]]) {
    const crowd = range(256).map((i) => leaf(`s${i}`, "CAA"));
    const polytomy = {
      children: [leaf("first", first), leaf("second", second), ...crowd.splice(250)],
    };
    const clade = { children: [polytomy, ...crowd] };
    const others = [...range(300).map((i) => leaf(`t${i}`, "AAA")), leaf("last", last)];
    const root = { children: [clade, ...others] };
    const index = searchIndexOf(await load({ root, reference: [1, 1, 1] }));
    const expected = await unscreened(index);
    assert.ok(expected.some(({ sources }) => `${sources}` === "3,4"));
    assert.deepEqual(await proposalsOf(cpu, index, { screens: true }), expected);
  }
});

Deno.test("on trees with long lineages, the screens spare most sources and change no answer", async () => {
  const counts = { asked: 0, passed: 0 };
  using _ = replace(SourceScreen, "maySubtreeGain", (original) => {
    const mayGain = original();
    counts.asked++;
    counts.passed += mayGain;
    return mayGain;
  });
  let groups = 0;
  for (const [seed, genomeLength] of [[1, 600], [2, 1500], [3, 4000]]) {
    const { tree } = simulatePandemic({ tips: 3000, genomeLength, infectious: 0.1, seed });
    const found = await compare(mutationsOf(tree).states, new Random(seed), 10);
    groups += found.filter(({ sources }) => sources.length > 1).length;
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
