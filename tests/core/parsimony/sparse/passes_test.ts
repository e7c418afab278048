// The passes over a whole tree, cut into parts, against the same passes in one piece.
import assert from "node:assert/strict";
import fc from "fast-check";
import { simulatePandemic } from "../../../../bench/simulate_pandemic.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { assignStates } from "../../../../core/parsimony/sparse/index/assign_states.ts";
import { indexTree } from "../../../../core/parsimony/sparse/index/indexer.ts";
import { addRanges } from "../../../../core/parsimony/sparse/index/range_index.ts";
import { closeFrom, closeTo } from "../../../../core/parsimony/sparse/index/tree_index.ts";
import { SearchMemory } from "../../../../core/parsimony/sparse/moves/settled.ts";
import { scoresAtMajorSets } from "../../../../core/parsimony/sparse/sets/site_scores.ts";
import { SharedArena } from "../../../../core/runtime/collections/arena.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { ALONE, equalParts } from "../../../../core/runtime/threads/team.ts";
import { check, range } from "../../../support/properties.ts";
import { shufflingTeam } from "../../../support/teams.ts";
import { load, problems } from "../../../support/trees.ts";

/** An index without what depends on where its entries lie. */
function contentOf(index) {
  const { entries, entrySets, entryFrom, entryTo, close, closeAt: _, id: __, ...others } = index;
  const perNode = range(index.end.length).map((node) =>
    [
      entries.subarray(entryFrom[node], entryTo[node]),
      entrySets.subarray(entryFrom[node], entryTo[node]),
      close.subarray(closeFrom(index, node), closeTo(index, node)),
    ].join(" ")
  );
  return structuredCopy({ ...others, perNode });
}

const structuredCopy = (value) => JSON.stringify(value, (_, part) => part?.join?.() ?? part);

/** What each pass gives for a tree, and for that tree after a few moves. */
function resultsOf(states, team, seed) {
  const random = new Random(seed);
  const editor = new TreeEditor(states, undefined, team);
  const memory = new SearchMemory(team);
  const arenas = range(4).map(() => new SharedArena());
  let index;
  return range(3).map((step) => {
    editor.contract(editor.redundantNodes(() => false));
    const { tree, ids, previous } = editor.snapshot(arenas[2]);
    index = indexTree(tree, arenas[step % 2], { earlier: index && { index, previous }, team });
    const view = { ids, index, searchIndex: addRanges(index, arenas[2], team) };
    const result = structuredCopy({
      ...{ tree, ids, previous, score: editor.score, index: contentOf(view.searchIndex) },
      assignments: [true, false].map((fewest) => assignStates(index, fewest, { team })).map(
        structuredCopy,
      ),
      scores: scoresAtMajorSets(tree, team),
      settled: memory.recall(view, arenas[3]),
    });
    memory.remember(view, []);
    editor.move([ids[random.below(ids.length)]], ids[random.below(ids.length)], -Infinity);
    return result;
  });
}

Deno.test("a pass gives the same in any parts, in any order", async () => {
  const cases = fc.tuple(problems({ maxLeaves: 40, maxSites: 12, maxDegree: 5 }), fc.nat());
  await check(cases, 100, async ([problem, seed]) => {
    const { states } = mutationsOf(await load(problem));
    const team = shufflingTeam(2 + seed % 9, new Random(seed));
    assert.deepEqual(resultsOf(states, team, seed), resultsOf(states, ALONE, seed));
  });
});

Deno.test("workers give what one thread does", async () => {
  const { states } = mutationsOf(simulatePandemic({ tips: 4000, genomeLength: 900 }).tree);
  using scorer = new CpuScorer(3);
  const team = { ...scorer.team, divide: (size) => equalParts(size, 40) };
  const expected = resultsOf(states, ALONE, 1);
  // A worker that is still starting takes no part.
  for (let tries = 0; tries < 200 && scorer.parallelSeconds < 0.02; tries++) {
    assert.deepEqual(resultsOf(states, team, 1), expected);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  assert.ok(scorer.parallelSeconds >= 0.02);
});

Deno.test("an index whose entries far outnumber the changes gets more room", () => {
  // All of a wide node's children share an ambiguous set, which its parent's vote narrows.
  const [sites, silent] = [300, 200];
  const nodes = 2 + silent;
  const parent = new Int32Array(nodes).fill(0).with(0, -1);
  const change = (site) => (site << 8) | (3 << 4) | 2;
  const tree = {
    parent,
    end: parent.map((_, node) => node === 0 ? nodes : node + 1),
    reference: new Uint8Array(sites).fill(2),
    changeStart: new Int32Array(nodes + 1).fill(sites).with(0, 0),
    changes: Int32Array.from(range(sites), change),
    missingStart: new Int32Array(nodes + 1),
    missing: new Int32Array(0),
  };
  const index = indexTree(tree);
  assert.equal(index.entryCount, nodes * sites);
  assert.equal(index.entryTo[nodes - 1] - index.entryFrom[nodes - 1], sites);
});
