// The properties that every backend must have, against the slow model.
import assert from "node:assert/strict";
import fc from "fast-check";
import { cutSector } from "../../core/parsimony/search/cut_sector.ts";
import { searchIndexOf } from "../../core/parsimony/sparse/indexed_tree.ts";
import { Random } from "../../core/runtime/random.ts";
import { place, score, scoreMoves } from "../../mod.ts";
import { bestPlaces } from "../reference/placement.ts";
import { decoded } from "./mats.ts";
import { check } from "./properties.ts";
import { load, newSampleSources, problems, splitOff } from "./trees.ts";
import * as model from "../reference/parsimony.ts";

export { searchIndexOf as indexOf };

export async function proposalsOf(scorer, index, query) {
  const all = { radius: 2 ** 30, groups: true, reroots: true, ...query };
  return (await Array.fromAsync(scorer.search(index, all))).flatMap((found) => found.proposals);
}

export function checkSiteScores(backend, runs) {
  return check(problems({ maxLeaves: 40, maxSites: 70, maxDegree: 20 }), runs, async (problem) => {
    const tree = await load(problem);
    const expected = model.siteScores(problem);
    const result = await score(tree, { backend });
    assert.deepEqual([...result.perSite], Array.from(tree.positions, (p) => expected[p - 1]));
    assert.equal(result.score, model.scoreOf(problem));
  });
}

export function checkMoveScores(backend, runs) {
  return check(problems(), runs, async (problem) => {
    const { root } = problem;
    const nodes = model.preorder(root);
    const before = model.scoreOf(problem);
    const moves = [];
    const expected = [];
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
    const { root } = problem;
    const nodes = model.preorder(root);
    const before = model.scoreOf(problem);
    const expected = new Map();
    const gains = new Map();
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
    const found = await proposalsOf(backend, searchIndexOf(await load(problem)), { radius });
    const actual = found.map(({ sources, destination, gain }) => {
      const [key, trueGain] = gains.get(`${sources} to ${destination}`);
      assert.equal(gain, trueGain);
      return [key, gain];
    });
    assert.deepEqual(new Map(actual), expected);
  });
}

/** A problem as columns, and a function from a tree over them to the model. */
export async function denseOf(problem) {
  const { columns, shape } = cutSector(searchIndexOf(await load(problem)), 0, () => true);
  const leaves = model.leavesOf(problem.root);
  function modelOf({ parent, taxon }) {
    const nodes = Array.from(taxon, (t) => leaves[t - 1] ?? { children: [] });
    parent.forEach((above, node) => nodes[above]?.children.push(nodes[node]));
    return { ...problem, root: nodes[0] };
  }
  return { columns, shape, modelOf };
}

/** Problems whose sites are repeated, some often enough to get words of higher weight. */
function repeated(limits) {
  return fc.tuple(problems(limits), fc.nat()).map(([{ root, reference }, seed]) => {
    const random = new Random(seed);
    const times = model.leavesOf(root)[0].sets.map(() => 1 + random.below(12));
    const spread = (sets) => sets.flatMap((set, site) => Array(times[site]).fill(set));
    const copy = (node) =>
      node.children ? { children: node.children.map(copy) } : { ...node, sets: spread(node.sets) };
    return { root: copy(root), reference: reference && spread(reference) };
  });
}

export async function checkTreeLengths(backend, runs) {
  let weighted = 0;
  await check(repeated({ maxLeaves: 20, maxSites: 60, maxDegree: 9 }), runs, async (problem) => {
    const { columns, shape, modelOf } = await denseOf(problem);
    const last = columns.taxa;
    const mirrored = { ...shape, taxon: shape.taxon.map((t) => t < 0 ? t : last - t) };
    const lengths = await backend.treeLengths(columns, [shape, mirrored]);
    assert.deepEqual([...lengths], [shape, mirrored].map((tree) => model.scoreOf(modelOf(tree))));
    if (columns.weights.some((weight) => weight > 1)) weighted++;
  });
  assert.ok(weighted > 0);
}

export function checkPlacements(backend, runs) {
  return check(problems({ maxLeaves: 14, maxSites: 7 }), runs, async (whole) => {
    const { problem, leaves } = splitOff(whole, 3);
    const tree = await load(problem);
    const { mutations } = await decoded(tree);
    const { placements } = await place(tree, newSampleSources(problem, leaves), {
      backend,
      add: false,
    });
    assert.deepEqual(
      placements.map((row) => [row.sample, row.score, row.placements, row.mutations.length]),
      leaves.map((leaf) => {
        const { score, places } = bestPlaces(problem, leaf, (node) => mutations[node].length === 0);
        return [leaf.name, score, places.length, score];
      }),
    );
  });
}
