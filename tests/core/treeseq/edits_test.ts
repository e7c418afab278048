// What users do around the call: intervals, trimming, edge metadata and mutation parents.
import assert from "node:assert/strict";
import { Tables } from "../../../core/formats/tables/tables.ts";
import { Random } from "../../../core/runtime/random.ts";
import { simplify } from "../../../core/treeseq/simplify.ts";
import { NearestAncestors } from "../../../core/treeseq/simplify/nearest_ancestors.ts";
import { genotypes, lineage, mutationParents, rowsOf, treeAt } from "../../reference/treeseq.ts";
import { checkSeeds, pick, range } from "../../support/properties.ts";
import { randomOptions, randomTables } from "../../support/tables.ts";

const randomInterval = (random, length) => {
  const left = random.below(length);
  return [left, left + 1 + random.below(length - left)];
};

Deno.test("intervals keep the trees and genotypes within them, and nothing else", () =>
  checkSeeds(200, async (random) => {
    const input = randomTables(random);
    const { samples } = randomOptions(random, input);
    const [keepIntervals, deleteIntervals] = [3, 1].map((count) =>
      range(count).map(() => randomInterval(random, input.sequenceLength))
    );
    const within = (intervals, x) => intervals.some(([left, right]) => left <= x && x < right);
    const isKept = (x) => within(keepIntervals, x) && !within(deleteIntervals, x);
    const options = { samples, filterNodes: false };
    const { tables: whole } = await simplify(input, options);
    const { tables: cut } = await simplify(input, { ...options, keepIntervals, deleteIntervals });
    const parentsAt = (tables, x) =>
      [...treeAt(rowsOf(tables.edges), x)].map(([child, { parent }]) => [child, parent]).sort();
    for (const x of range(input.sequenceLength)) {
      assert.deepEqual(parentsAt(cut, x), isKept(x) ? parentsAt(whole, x) : []);
    }
    assert.deepEqual(
      [...genotypes(cut, samples)],
      [...genotypes(whole, samples)].filter(([x]) => isKept(x)),
    );
    if (cut.edges.length === 0) return;

    const { tables: trimmed } = await simplify(input, {
      ...options,
      keepIntervals,
      deleteIntervals,
      trim: "both",
    });
    const start = Math.min(...cut.edges.columns.left);
    assert.equal(trimmed.sequenceLength, Math.max(...cut.edges.columns.right) - start);
    for (const x of range(trimmed.sequenceLength)) {
      assert.deepEqual(parentsAt(trimmed, x), parentsAt(cut, x + start));
    }
  }));

Deno.test("bad intervals are refused", async () => {
  const tables = randomTables(new Random(1));
  for (const interval of [[2, 2], [-1, 1], [0, 1e9], [NaN, 1]]) {
    await assert.rejects(
      simplify(tables, { keepIntervals: [interval] }),
      /keepIntervals is \[.*an interval within/,
    );
  }
  await assert.rejects(simplify(tables, { keepIntervals: [], trim: "both" }), /no edge is left/);
});

Deno.test("without their metadata, abutting edges are joined", async () => {
  const tables = new Tables(2);
  for (const time of [0, 1]) tables.nodes.add({ time, flags: 1 });
  for (const left of [0, 1]) {
    tables.edges.add({ left, right: left + 1, parent: 1, child: 0, metadata: `${left}` });
  }
  tables.edges.metadataSchema = "{}";
  const { edges } = (await simplify(tables, { dropEdgeMetadata: true })).tables;
  assert.deepEqual([edges.length, edges.columns.metadata.length, edges.metadataSchema], [1, 0, ""]);
  assert.equal(tables.edges.columns.metadata.length, 2);
});

Deno.test("stale mutation parents of any kind are repaired, with a warning", () =>
  checkSeeds(300, async (random) => {
    const options = { filterNodes: false, keepUnary: true };
    const input = randomTables(random);
    const { tables } = await simplify(input, { ...options, samples: range(input.nodes.length) });
    const { parent } = tables.mutations.columns;
    const kinds = [];
    const onWarn = ({ kind }) => kinds.push(kind);
    await simplify(tables, { ...options, onWarn });
    assert.deepEqual(kinds, []);
    if (parent.length === 0) return;
    const row = random.below(parent.length);
    const wrong = pick(random, [row, parent.length, -7, random.below(parent.length)]);
    const { site, node } = tables.mutations.columns;
    // On one node, the parents are what gives the order.
    const isOwnOrder = wrong !== row && site[wrong] === site[row] && node[wrong] === node[row];
    if (wrong === parent[row] || isOwnOrder) return;
    parent[row] = wrong;
    const { tables: repaired } = await simplify(tables, { ...options, onWarn });
    assert.deepEqual(kinds, ["parentsRepaired"]);
    assert.deepEqual([...repaired.mutations.columns.parent], mutationParents(repaired));
  }));

Deno.test("climbing and link-cut trees find the model's nearest ancestors", () =>
  checkSeeds(300, (random) => {
    const tables = randomTables(random);
    const finder = new NearestAncestors(tables, pick(random, [0, 0.3, 100]));
    for (const x of range(tables.sequenceLength).filter(() => random.below(3) > 0)) {
      const nodes = range(tables.nodes.length).filter(() => random.below(3) === 0);
      const tree = treeAt(rowsOf(tables.edges), x);
      const expected = nodes.map((node) =>
        lineage(tree, node).find((above) => above !== node && nodes.includes(above)) ?? -1
      );
      assert.deepEqual(finder.among(nodes, x), expected);
    }
  }));

Deno.test("a deep tree with many recurrent mutations gets its parents", async () => {
  // Climbing this comb at each site would take 900 million steps.
  const depth = 30_000;
  const tables = new Tables(depth);
  tables.nodes.add({ time: 0, flags: 1 });
  for (const child of range(depth)) {
    const parent = tables.nodes.add({ time: child + 1, flags: 1 });
    tables.edges.add({ left: 0, right: depth, parent, child });
    const site = tables.sites.add({ position: child });
    for (const node of [depth, 0]) tables.mutations.add({ site, node });
  }
  const { parent } = (await simplify(tables)).tables.mutations.columns;
  assert.deepEqual([...parent], range(depth).flatMap((site) => [-1, 2 * site]));
});
