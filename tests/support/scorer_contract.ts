// The properties that every backend must have, against the slow model.
import assert from "node:assert/strict";
import fc from "fast-check";
import { TreeEditor } from "../../core/parsimony/edit/tree_editor.ts";
import { indexForSearch } from "../../core/parsimony/search/range_index.ts";
import { dataOf } from "../../core/parsimony/tree.ts";
import { score, scoreMoves } from "../../mod.ts";
import * as model from "../reference/parsimony.ts";
import { check, load, problems } from "./trees.ts";

export const indexOf = (tree) =>
  indexForSearch(new TreeEditor(dataOf(tree).states).snapshot().tree);

export async function proposalsOf(scorer, index, query) {
  const all = { radius: 2 ** 30, groups: true, reroots: true, ...query };
  return (await Array.fromAsync(scorer.search(index, all))).flatMap((found) => found.proposals);
}

export function checkSiteScores(backend, runs) {
  return check(problems({ maxLeaves: 40, maxSites: 70, maxDegree: 20 }), runs, async (problem) => {
    const tree = await load(problem), expected = model.siteScores(problem);
    const result = await score(tree, { backend });
    assert.deepEqual([...result.perSite], Array.from(tree.positions, (p) => expected[p - 1]));
    assert.equal(result.score, model.scoreOf(problem));
  });
}

export function checkMoveScores(backend, runs) {
  return check(problems(), runs, async (problem) => {
    const { root } = problem, nodes = model.preorder(root), before = model.scoreOf(problem);
    const moves = [], expected = [];
    for (const source of nodes.slice(1)) {
      for (const to of model.destinationsFor(root, [source])) {
        for (const attach of to.children ? ["edge", "node"] : ["edge"]) {
          moves.push({ source: nodes.indexOf(source), destination: nodes.indexOf(to), attach });
          const moved = model.applyMove(root, [source], to, attach);
          expected.push(model.scoreOf({ ...problem, root: moved }) - before);
        }
      }
    }
    assert.deepEqual([...await scoreMoves(await load(problem), moves, { backend })], expected);
  });
}

/** The search finds the best gain of every subtree, group and rerooting, and a move that has it. */
export function checkBestMoves(backend, runs) {
  const cases = fc.tuple(problems({ maxDegree: 5 }), fc.constantFrom(1, 2, 3, 2 ** 30, 2 ** 30));
  return check(cases, runs, async ([problem, radius]) => {
    const { root } = problem, nodes = model.preorder(root), before = model.scoreOf(problem);
    const expected = new Map(), gains = new Map();
    const consider = (anchor, sources, to, moved) => {
      if (model.distance(root, anchor, to) > radius) return;
      const ids = sources.map((node) => nodes.indexOf(node));
      const key = `${ids}${sources[0] === anchor ? " rerooted" : ""}`;
      const gain = before - model.scoreOf({ ...problem, root: moved });
      gains.set(`${ids} to ${nodes.indexOf(to)}`, [key, gain]);
      if (gain > (expected.get(key) ?? 0)) expected.set(key, gain);
    };
    for (const node of nodes.filter((n) => n.children)) {
      for (const sources of [...node.children.map((c) => [c]), ...model.groupsUnder(node)]) {
        for (const to of model.destinationsFor(root, sources)) {
          consider(node, sources, to, model.applyMove(root, sources, to));
        }
      }
      for (const to of model.preorder(node).slice(1)) {
        consider(node, [node], to, model.applyReroot(root, node, to));
      }
    }
    const found = await proposalsOf(backend, indexOf(await load(problem)), { radius });
    const actual = found.map(({ sources, destination, gain }) => {
      const [key, trueGain] = gains.get(`${sources} to ${destination}`);
      assert.equal(gain, trueGain);
      return [key, gain];
    });
    assert.deepEqual(new Map(actual), expected);
  });
}
