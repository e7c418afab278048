import assert from "node:assert/strict";
import fc from "fast-check";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { packColumns } from "../../../../core/parsimony/dense/columns/columns.ts";
import { patternsOf } from "../../../../core/parsimony/dense/columns/patterns.ts";
import { RowStore } from "../../../../core/parsimony/dense/kernels/row_store.ts";
import { annealMove } from "../../../../core/parsimony/dense/moves/annealing.ts";
import { FarSprMoves } from "../../../../core/parsimony/dense/moves/far_spr.ts";
import { FitchTree } from "../../../../core/parsimony/dense/moves/fitch_tree.ts";
import { fromPorts, preorderPorts, toPorts } from "../../../../core/parsimony/dense/moves/ports.ts";
import { WEIGHT_FACTOR } from "../../../../core/parsimony/dense/moves/ratchet.ts";
import { SprMoves } from "../../../../core/parsimony/dense/moves/spr.ts";
import { tbr } from "../../../../core/parsimony/dense/moves/tbr.ts";
import { TreeFuser } from "../../../../core/parsimony/dense/moves/tree_fusing.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { taxonTreeOf } from "../../../../core/parsimony/model/shapes.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { charactersOf } from "../../../../core/parsimony/model/tree_characters.ts";
import { cutSector } from "../../../../core/parsimony/search/cut_sector.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { indexTree } from "../../../../core/parsimony/sparse/index/indexer.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { check, range } from "../../../support/properties.ts";
import { checkTreeLengths, denseOf } from "../../../support/scorer_contract.ts";
import { load, problems } from "../../../support/trees.ts";
import * as model from "../../../reference/parsimony.ts";

const cpu = new CpuScorer(1);
const rows = new RowStore();
const seeded = (limits) => fc.tuple(problems(limits), fc.nat());

Deno.test("weighted columns give the model's tree lengths", () => checkTreeLengths(cpu, 60));

Deno.test("building, SPR, TBR, annealing and fusing keep the model's score", () =>
  check(seeded({ maxLeaves: 16, maxSites: 20 }), 80, async ([problem, seed]) => {
    const { columns, shape, modelOf } = await denseOf(problem);
    const random = new Random(seed);
    const scoreOf = (back) => model.scoreOf(modelOf(fromPorts(back, columns.taxa)));
    const built = await cpu.solve({ columns, steps: [{ kind: "build" }], seed });
    assert.equal(built.score, scoreOf(built.back));
    const tree = new FitchTree(columns, rows);
    const spr = new SprMoves(tree);
    tree.adopt(toPorts(shape, columns.taxa));
    for (let step = 0; step < 20; step++) {
      const port = random.below(tree.back.length);
      const before = tree.score;
      if (step % 4 === 0) annealMove(spr, port, 5, random);
      else if (step % 4 === 1) spr.improve(port, Infinity);
      else if (step % 4 === 2) tbr(spr, port, Infinity);
      else new TreeFuser(tree).fuse(built.back);
      assert.equal(tree.score, scoreOf(tree.back));
      assert.ok(step % 4 === 0 || tree.score <= before);
    }
  }));

Deno.test("TBR finds the best way to join the two sides of a cut", () =>
  check(problems({ maxLeaves: 9, maxSites: 10, maxDegree: 2 }), 40, async (problem) => {
    const { columns, shape, modelOf } = await denseOf(problem);
    const back = toPorts(shape, columns.taxa);
    const tree = new FitchTree(columns, rows);
    const start = modelOf(fromPorts(back, columns.taxa));
    const ports = preorderPorts(back, tree.next);
    for (const [node, cut] of model.preorder(start.root).entries()) {
      let best = model.scoreOf(start);
      for (const below of [cut, ...model.preorder(cut).slice(1)]) {
        const root = below === cut ? start.root : model.applyReroot(start.root, cut, below);
        const top = below === cut ? cut : model.preorder(root)[node];
        best = Math.min(best, model.scoreOf({ ...start, root }));
        for (const to of node > 0 ? model.destinationsFor(root, [top]) : []) {
          best = Math.min(
            best,
            model.scoreOf({ ...start, root: model.applyMove(root, [top], to) }),
          );
        }
      }
      tree.adopt(back);
      tbr(new SprMoves(tree), ports[node], Infinity);
      assert.equal(tree.score, best);
    }
  }));

Deno.test("a sector's new shape changes the whole tree's score by as much as its own", () =>
  check(seeded({ maxLeaves: 30, maxSites: 12 }), 150, async ([problem, seed]) => {
    const editor = new TreeEditor(mutationsOf(await load(problem)).states);
    const random = new Random(seed);
    const { tree, ids } = editor.snapshot();
    const top = Math.max(0, tree.parent[random.below(ids.length)]);
    const { nodes, shape, columns } = cutSector(indexTree(tree), top, () => random.next() < 0.7);
    const { back, score } = await cpu.solve({ columns, steps: [{ kind: "build" }], seed });
    const [old] = await cpu.treeLengths(columns, [shape]);
    const before = editor.score;
    const idsWhere = (isInner) =>
      nodes.filter((_, i) => shape.taxon[i] < 0 === isInner).map((n) => ids[n]);
    editor.reshape(idsWhere(true), idsWhere(false), fromPorts(back, columns.taxa), -Infinity);
    assert.equal(editor.score - before, score - old);
    const now = editor.snapshot().tree;
    assert.deepEqual(new TreeEditor(now).snapshot().tree, now);
  }));

Deno.test("the bounded walk over all edges makes the same move as the plain one", async () => {
  let moves = 0;
  let movesAfterPause = 0;
  await check(problems({ maxLeaves: 60, maxSites: 300, maxDegree: 3 }), 25, async (problem) => {
    const { columns, shape } = await denseOf(problem);
    const [plain, bounded] = [rows, new RowStore()].map((store) => {
      const tree = new FitchTree(columns, store);
      tree.adopt(toPorts(shape, columns.taxa));
      return new SprMoves(tree);
    });
    // Later rounds move seldom, so that whole subtrees are ruled out between the moves.
    const ports = [1, 2, 3].flatMap(() => [...plain.tree.back.keys()]);
    const far = new FarSprMoves(bounded).improveEach(ports);
    let lastMove = 0;
    for (const [turn, port] of ports.entries()) {
      const hasMoved = plain.improve(port, Infinity);
      assert.equal(far.next().value, hasMoved);
      assert.deepEqual([bounded.tree.back, bounded.tree.score], [
        plain.tree.back,
        plain.tree.score,
      ]);
      if (!hasMoved) continue;
      moves++;
      if (turn - lastMove > 8) movesAfterPause++;
      lastMove = turn;
    }
  });
  assert.ok(moves > 200 && movesAfterPause > 40, `${moves}, ${movesAfterPause}`);
});

Deno.test("a scan lists just the subtrees that the plain walk would move", () =>
  check(problems({ maxLeaves: 40, maxSites: 200, maxDegree: 3 }), 40, async (problem) => {
    const { columns, shape } = await denseOf(problem);
    const near = [{ kind: "climb", tbrRadius: 0 }];
    const start = toPorts(shape, columns.taxa);
    for (
      const back of [start, (await cpu.solve({ columns, back: start, steps: near, seed: 1 })).back]
    ) {
      const steps = [{ kind: "scan", from: 0, to: back.length }];
      const { gaining } = await cpu.solve({ columns, back, steps, seed: 1 });
      const tree = new FitchTree(columns, rows);
      const expected = [...back.keys()].filter((port) => {
        tree.adopt(back);
        return new SprMoves(tree).improve(port, Infinity);
      });
      assert.deepEqual(gaining, expected);
    }
  }));

Deno.test("the ratchet leaves local optima, which under the true weights it could not", async () => {
  const tree = simulateOutbreak({ tips: 60, genomeLength: 200, mutations: 40 });
  const columns = packColumns(patternsOf(charactersOf(tree, "a test")));
  const far = Int32Array.from(range(4 * columns.taxa - 6));
  let improved = 0;
  for (const seed of range(10)) {
    const solve = (back, step) => cpu.solve({ columns, back, steps: [step], seed });
    let optimum = await solve(undefined, { kind: "build" });
    for (let before = Infinity; optimum.score < before;) {
      before = optimum.score;
      optimum = await solve(optimum.back, { kind: "climb", far });
    }
    const { score } = await solve(optimum.back, { kind: "ratchet", times: 10 });
    assert.ok(score <= optimum.score);
    if (score < optimum.score) improved++;
  }
  assert.ok(improved >= 3, `${improved}`);
});

Deno.test("weights beyond 16 bits are counted exactly, also when the ratchet has raised them", () => {
  const tree = simulateOutbreak({ tips: 30, genomeLength: 200, mutations: 40 });
  const plain = charactersOf(tree, "a test");
  const back = toPorts(taxonTreeOf(plain.taxa, tree), plain.taxa.length);
  const lengthAt = (weight, factor) => {
    const weights = plain.weights.map(() => weight);
    const fitch = new FitchTree(packColumns(patternsOf({ ...plain, weights })), rows);
    rows.setWeights(fitch.columns.weights.map((own) => own * factor));
    fitch.adopt(back);
    return fitch.score - fitch.columns.offset;
  };
  for (const weight of [4096, 8192, 40_000, 70_000]) {
    for (const factor of [1, WEIGHT_FACTOR]) {
      assert.equal(lengthAt(weight, factor), weight * factor * lengthAt(1, 1));
    }
  }
});
