import assert from "node:assert/strict";
import fc from "fast-check";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { makeTree, mutationsOf, plainMutationData } from "../../../../core/parsimony/model/tree.ts";
import { MoveDescriber } from "../../../../core/parsimony/sparse/climb/move_log.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { indexForSearch } from "../../../../core/parsimony/sparse/index/range_index.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { optimize, profitableMoves } from "../../../../mod.ts";
import { check } from "../../../support/properties.ts";
import { load, problems } from "../../../support/trees.ts";

const cpu = new CpuScorer(1);

async function gainsOf(tree, moves) {
  const query = { moves: Int32Array.from(moves.flatMap((move) => [...move, 0])) };
  const found = await Array.fromAsync(cpu.search(indexForSearch(tree), query));
  return found.flatMap(({ proposals }) => proposals.map(({ gain }) => gain));
}

Deno.test("a move within an excerpt has the gain and the description that it has in the tree", async () => {
  let leftOut = 0;
  const cases = fc.tuple(problems({ maxLeaves: 60, maxSites: 10, maxDegree: 4 }), fc.nat());
  await check(cases, 60, async ([problem, seed]) => {
    const random = new Random(seed);
    const { states, names } = mutationsOf(await load(problem));
    const editor = new TreeEditor(states);
    editor.contract(editor.redundantNodes(() => false));
    const running = new MoveDescriber(names);
    let whole = editor.snapshot();
    running.update(whole, editor.size);
    for (let step = 0; step < 3; step++) {
      const pick = () => whole.ids[random.below(whole.ids.length)];
      editor.touched.clear();
      editor.move([pick()], pick(), -Infinity);
      const excerpt = editor.excerpt(Infinity);
      assert.equal(editor.excerpt(excerpt.ids.length - 1), undefined);
      whole = editor.snapshot();
      leftOut += whole.ids.length - excerpt.ids.length;

      const { end } = excerpt.tree;
      const moves = [...end.keys()].slice(1).map((source) => [source, random.below(end.length)])
        .filter(([source, to]) => to < source || to >= end[source]);
      const inWhole = moves.map((move) => move.map((node) => whole.ids.indexOf(excerpt.ids[node])));
      assert.deepEqual(await gainsOf(excerpt.tree, moves), await gainsOf(whole.tree, inWhole));

      const fresh = new MoveDescriber(names);
      fresh.update(whole, editor.size);
      running.update(excerpt, editor.size);
      const described = (describer, tree, list) =>
        list.map(([source, destination]) =>
          describer.describe(tree, { sources: [source], destination }, 0)
        );
      assert.deepEqual(described(running, excerpt, moves), described(fresh, whole, inWhole));
    }
  });
  assert.ok(leftOut > 500);
});

Deno.test("a follow-up near a few edits indexes few nodes, and the result is still an optimum", async () => {
  const start = simulateOutbreak({ tips: 12_000, genomeLength: 3000 });
  const best = await optimize(start, { backend: cpu });
  const data = mutationsOf(best.tree);
  const editor = new TreeEditor(data.states);
  const leaves = [...data.parent.keys()].filter((node) => !data.names.isEmptyAt(node));
  editor.move([leaves[3000]], leaves[3040], -Infinity);
  const { tree: states, ids } = editor.snapshot();
  const names = data.names.withRows(ids.map((id) => data.names.rows[id] ?? -1));
  const tree = makeTree(plainMutationData(states, names, data));
  const sizes = [];
  using backend = new CpuScorer(1);
  const search = backend.search.bind(backend);
  backend.search = (index, ...rest) => {
    sizes.push(index.end.length);
    return search(index, ...rest);
  };
  const result = await optimize(tree, { backend });
  assert.ok(result.startScore > best.score && result.score <= best.score);
  assert.ok(Math.min(...sizes) < sizes[0] / 10, `${sizes}`);
  assert.equal(sizes.at(-1), result.tree.parent.length);
  assert.deepEqual(await Array.fromAsync(profitableMoves(result.tree, { backend: cpu })), []);
});
