import assert from "node:assert/strict";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { subtreeEnds } from "../../../../core/parsimony/model/state_tree.ts";
import { profitableMoves, readTree, score, scoreMoves, UsageError } from "../../../../mod.ts";
import { bytes, check } from "../../../support/properties.ts";
import {
  checkBestMoves,
  checkMoveScores,
  checkSiteScores,
} from "../../../support/scorer_contract.ts";
import { load, problems } from "../../../support/trees.ts";

const cpu = new CpuScorer(1);

const oneSite = (newick, bases) =>
  readTree({
    newick: bytes(newick),
    alignment: bytes(Object.entries(bases).map(([name, base]) => `>${name}\n${base}\n`).join("")),
  });

Deno.test("site scores equal the model's", () => checkSiteScores(cpu, 150));
Deno.test("every move's score change equals the model's", () => checkMoveScores(cpu, 200));
Deno.test("the search finds each source's best move", () => checkBestMoves(cpu, 250));

/** Trees this large are where the bounds prune; `scoreMoves` uses none. */
async function assertBoundsLoseNothing(tree) {
  const end = subtreeEnds(tree.parent);
  const nodes = [...end.keys()];
  const expected = [];
  for (const source of nodes.slice(1)) {
    const moves = nodes.filter((node) => node < source || node >= end[source])
      .map((destination) => ({ source, destination }));
    const changes = await scoreMoves(tree, moves, { backend: cpu });
    const least = Math.min(...changes);
    if (least >= 0) continue;
    expected.push({ ...moves[changes.indexOf(least)], companions: [], scoreChange: least });
  }
  assert.deepEqual(await Array.fromAsync(profitableMoves(tree, { backend: cpu })), expected);
  return expected.length;
}

Deno.test("the bounds lose no best move on larger trees", async () => {
  const larger = problems({ maxLeaves: 70, maxSites: 40, maxDegree: 12 });
  await check(
    larger,
    40,
    async (problem) => void await assertBoundsLoseNothing(await load(problem)),
  );
  const outbreak = simulateOutbreak({ tips: 400, genomeLength: 150, misplaced: 0.1 });
  assert.ok(await assertBoundsLoseNothing(outbreak) > 20);
});

Deno.test("under children A, A, C, C, a C attaches beside an A for nothing", async () => {
  const tree = await oneSite("((a1,a2,c1,c2),c3);", {
    a1: "A",
    a2: "A",
    c1: "C",
    c2: "C",
    c3: "C",
  });
  assert.equal((await score(tree)).score, 2);
  assert.deepEqual([...await scoreMoves(tree, [{ source: 6, destination: 2 }])], [0]);
});

Deno.test("groups are in the stream only on request", async () => {
  const tree = await oneSite("(a,b,c,d,e,f);", { a: "C", b: "A", c: "C", d: "A", e: "A", f: "C" });
  const best = async (options) =>
    (await Array.fromAsync(profitableMoves(tree, options)))
      .reduce((a, b) => b.scoreChange < a.scoreChange ? b : a);
  assert.equal((await best({})).scoreChange, -1);
  const { source, companions, scoreChange } = await best({ groups: true });
  assert.deepEqual([[source, ...companions], scoreChange], [[1, 3], -2]);
});

Deno.test("moves from under a node with one child are scored", async () => {
  const tree = await oneSite("(((c1)),a1,a2,c2);", { c1: "C", a1: "A", a2: "A", c2: "C" });
  const moves = [1, 2, 4, 6].map((destination) => ({ source: 3, destination }));
  assert.deepEqual([...await scoreMoves(tree, moves)], [0, 0, 0, -1]);
});

Deno.test("impossible moves are refused by number", async () => {
  const tree = await oneSite("((a,b),c);", { a: "A", b: "C", c: "C" });
  for (
    const [move, message] of [
      [{ source: 0, destination: 4 }, /root cannot move/],
      [{ source: 1, destination: 2 }, /inside the subtree/],
      [{ source: 1, destination: 5 }, /from 0 to 4/],
      [{ source: 1.5, destination: 4 }, /from 0 to 4/],
      [{ source: 2, destination: 4, attach: "node" }, /leaf cannot take/],
    ]
  ) {
    const moves = [{ source: 2, destination: 4 }, move];
    await assert.rejects(scoreMoves(tree, moves), (error) => {
      assert.match(error.message, message);
      return error instanceof UsageError && error.message.startsWith("move 1 ");
    });
  }
});

Deno.test("a consumer can leave the stream early, or abort it", async () => {
  const tree = simulateOutbreak({ tips: 20_000 });
  const [first] = await Array.fromAsync(profitableMoves(tree, { threads: 1 }));
  for await (const move of profitableMoves(tree, { threads: 3 })) {
    assert.deepEqual(move, first);
    break;
  }
  const stop = new AbortController();
  const moves = profitableMoves(tree, { signal: stop.signal, onProgress: () => stop.abort() });
  await assert.rejects(Array.fromAsync(moves), { name: "AbortError" });
});
