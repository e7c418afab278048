import assert from "node:assert/strict";
import { wrightFisher } from "../../../bench/wright_fisher.ts";
import { allTables } from "../../../core/formats/tables/tables.ts";
import { rowNumbers, sortRows } from "../../../core/runtime/collections/sort.ts";
import { validate } from "../../../core/treeseq/sort/validate.ts";
import { simplify, Tables } from "../../../mod.ts";
import * as model from "../../reference/treeseq.ts";
import { checkSeeds, pick, range } from "../../support/properties.ts";
import { randomOptions, randomTables } from "../../support/tables.ts";

const { rowsOf } = model;
const contents = (tables) => allTables(tables).slice(0, -1).map(rowsOf);
const OURS = ["keepUnaryIfCoalescent", "foldRootMutations"];

async function checkAgainstModel(input, options) {
  const before = contents(input);
  const result = await simplify(input, options);
  const { tables, nodeMap } = result;
  assert.deepEqual(contents(input), before);
  assert.ok(validate(tables).isSorted);
  const edges = rowsOf(tables.edges);
  const samples = options.samples.map((node) => nodeMap[node]);
  assert.deepEqual(
    samples,
    options.filterNodes === false ? options.samples : range(samples.length),
  );
  model.simplifiedTrees(input, options).forEach((expected, x) => {
    const actual = [...model.treeAt(edges, x)].map(([child, e]) => [child, [e.parent, e.metadata]]);
    const mapped = [...expected].map((
      [child, [parent, data]],
    ) => [nodeMap[child], [nodeMap[parent], data]]);
    assert.deepEqual(new Map(actual), new Map(mapped), `position ${x}`);
  });
  const found = model.genotypes(tables, samples);
  for (const [position, states] of model.genotypes(input, options.samples)) {
    if (found.has(position)) assert.deepEqual(found.get(position), states);
    else assert.ok(options.filterSites !== false && new Set(states).size === 1);
  }
  assert.deepEqual([...tables.mutations.columns.parent], model.mutationParents(tables));
  return result;
}

Deno.test("each position's tree and each genotype are the model's", () =>
  checkSeeds(1500, async (random) => {
    const input = randomTables(random, { edgeMetadata: random.next() < 0.3 });
    await checkAgainstModel(input, randomOptions(random, input, OURS));
  }));

Deno.test("the early exit changes nothing, with mutations above the root and old samples too", async () => {
  let skipped = 0;
  await checkSeeds(40, async (random) => {
    const input = wrightFisher(4, 120, random.seed());
    const { left, right } = input.edges.columns;
    input.sequenceLength = 6;
    for (let row = 0; row < left.length; row += 2) {
      right[row] = 1 + random.below(5);
      left[row + 1] = right[row];
      right[row + 1] = 6;
    }
    for (const position of range(pick(random, [0, 2]))) {
      const site = input.sites.add({ position, ancestralState: "A" });
      const first = 4 * random.below(100);
      for (const i of range(4)) {
        input.mutations.add({ site, node: first + i, derivedState: "CGTN"[i] });
      }
    }
    const samples = [483, 480, 481, ...random.next() < 0.3 ? [random.below(400)] : []];
    const { tables, skippedEdges } = await checkAgainstModel(input, { samples });
    assert.ok(tables.mutations.length >= input.sites.length);
    skipped += skippedEdges;
  });
  assert.ok(skipped > 10_000, `only ${skipped} edges were skipped`);
});

Deno.test("simplifying twice changes nothing", () =>
  checkSeeds(600, async (random) => {
    const input = randomTables(random, { edgeMetadata: random.next() < 0.3, migrations: true });
    const options = randomOptions(random, input, OURS);
    // As in tskit, a second pass would see fewer sites, or meet the roots in another order.
    if (options.reduceToSiteTopology) options.filterSites = false;
    options.keepInputRoots = false;
    const once = await simplify(input, options);
    const samples = options.samples.map((u) => once.nodeMap[u]);
    const twice = await simplify(once.tables, { ...options, samples });
    assert.deepEqual(contents(twice.tables), contents(once.tables));
    assert.ok(twice.wasSorted);
  }));

Deno.test("a lineage keeps the migrations below its root, and their populations", () =>
  checkSeeds(400, async (random) => {
    const input = randomTables(random, { migrations: true });
    const options = { ...randomOptions(random, input), reduceToSiteTopology: false };
    const { tables, nodeMap } = await simplify(input, options);
    const edges = rowsOf(tables.edges);
    for (const sample of options.samples) {
      for (const x of range(input.sequenceLength)) {
        const root = nodeMap.indexOf(model.lineage(model.treeAt(edges, x), nodeMap[sample]).at(-1));
        assert.deepEqual(
          model.movesOf(tables, nodeMap[sample], x),
          model.movesOf(input, sample, x, root),
        );
      }
    }
    const named = (t, { source, dest }) =>
      [source, dest].map((id) => rowsOf(t.populations)[id].metadata);
    for (const move of rowsOf(tables.migrations)) {
      const original = rowsOf(input.migrations).find((m) => m.metadata === move.metadata);
      assert.deepEqual(named(tables, move), named(input, original));
    }
  }));

function cherry() {
  const tables = new Tables(10);
  for (const time of [0, 0, 1, 2]) tables.nodes.add({ time, flags: +(time === 0) });
  for (const [parent, child] of [[2, 0], [2, 1], [3, 2]]) {
    tables.edges.add({ left: 0, right: 10, parent, child });
  }
  tables.sites.add({ position: 5, ancestralState: "A" });
  tables.mutations.add({ site: 0, node: 3, derivedState: "C" });
  tables.mutations.add({ site: 0, node: 0, derivedState: "G" });
  return tables;
}

Deno.test("a mutation above the root stays on it, unless it is folded", async () => {
  const brief = ({ tables }) => [
    rowsOf(tables.sites)[0].ancestralState,
    ...rowsOf(tables.mutations).map((m) => `${m.derivedState} ${m.node} ${m.parent}`),
  ];
  assert.deepEqual(brief(await simplify(cherry())), ["A", "C 2 -1", "G 0 0"]);
  assert.deepEqual(brief(await simplify(cherry(), { foldRootMutations: true })), ["C", "G 0 -1"]);
});

Deno.test("a mutation on a root of the input stays on that root, where roots are kept", async () => {
  const input = new Tables(1);
  for (const time of [0, 0, 1, 2]) input.nodes.add({ time, flags: time === 0 ? 1 : 0 });
  for (const [child, parent] of [[0, 2], [1, 2], [2, 3]]) {
    input.edges.add({ left: 0, right: 1, parent, child });
  }
  const site = input.sites.add({ position: 0, ancestralState: "A" });
  input.mutations.add({ site, node: 3, derivedState: "C" });
  for (const [keepInputRoots, holder] of [[true, 3], [false, 2]]) {
    const { tables, nodeMap } = await simplify(input, { keepInputRoots });
    assert.deepEqual([...tables.mutations.columns.node], [nodeMap[holder]]);
  }
});

Deno.test("abutting edges are joined only if their metadata agrees", async () => {
  const tables = new Tables(4);
  for (const time of [0, 1]) tables.nodes.add({ time, flags: 1 });
  [..."aabb"].forEach((metadata, left) =>
    tables.edges.add({ left, right: left + 1, parent: 1, child: 0, metadata })
  );
  const edges = rowsOf((await simplify(tables)).tables.edges);
  assert.deepEqual(edges.map((e) => [e.left, e.right, e.metadata]), [[0, 2, "a"], [2, 4, "b"]]);
});

Deno.test("inconsistent tables are refused by table and row", async () => {
  const edge = { left: 0, right: 1, parent: 3, child: 2 };
  const mutation = { site: 0, node: 0 };
  for (
    const [table, row, message] of [
      ["edges", { ...edge, child: 4 }, /edges row 3: child is 4, but there are 4 nodes/],
      ["edges", { ...edge, parent: -1 }, /edges row 3: parent is -1/],
      ["edges", { ...edge, parent: 0, child: 3 }, /edges row 3: parent 0 \(time 0\) is not older/],
      ["edges", { ...edge, child: 0 }, /edges row 3: it overlaps row 0: child 0/],
      ["edges", { ...edge, right: 11 }, /edges row 3: \[0, 11\) is not an interval/],
      ["edges", { ...edge, left: NaN }, /edges row 3: \[NaN, 1\)/],
      ["nodes", { time: Infinity }, /nodes row 4: time is Infinity/],
      ["nodes", { time: 0, individual: 0 }, /nodes row 4: individual is 0/],
      ["sites", { position: 10 }, /sites row 1: position 10/],
      ["sites", { position: 5, ancestralState: "T" }, /sites row 1: row 0 is also at 5/],
      ["mutations", { ...mutation, site: 1 }, /mutations row 2: site is 1/],

      ["mutations", { ...mutation, time: 1 }, /mutations row 2: time 1 is not within \[0, 1\)/],
      ["mutations", { ...mutation, time: 0.5 }, /mutations row 2: it and row 0 are at one site/],
      [
        "migrations",
        { left: 0, right: 1, node: 0, source: 0, dest: 0, time: 0 },
        /migrations row 0: source/,
      ],
      ["individuals", { parents: [3] }, /individuals row 0: parent 3/],
    ]
  ) {
    const tables = cherry();
    tables[table].add(row);
    await assert.rejects(simplify(tables), { name: "InputError", message });
  }

  await assert.rejects(
    simplify(cherry(), { samples: [1, 0, 1] }),
    /samples row 2: node 1 is given twice/,
  );
  await assert.rejects(
    simplify(cherry(), { samples: [0.5] }),
    /samples row 0: node 0.5 is not one of/,
  );
  await assert.rejects(simplify(cherry(), { signal: AbortSignal.abort() }), { name: "AbortError" });
  assert.throws(
    () => cherry().edges.add({ left: 0, right: 1, child: 0 }),
    /needs a number as its parent/,
  );
  assert.throws(() => cherry().nodes.add({ time: 0, flag: 1 }), /no column "flag"/);
});

Deno.test("simplifying as a simulation goes gives what simplifying at its end does", async () => {
  const whole = wrightFisher(30, 60);
  const edges = rowsOf(whole.edges);
  const { time } = whole.nodes.columns;
  let tables = new Tables(1);
  const id = [];
  for (const node of range(whole.nodes.length)) {
    id[node] = tables.nodes.add({ time: time[node], metadata: `${node}` });
    for (const edge of node < 30 ? [] : edges.slice(2 * (node - 30), 2 * (node - 29))) {
      tables.edges.add({ ...edge, parent: id[edge.parent], child: id[node] });
    }
    if (node % 30 !== 29 || time[node] % 10 !== 0) continue;
    ({ tables } = await simplify(tables, { samples: id.slice(-30) }));
    id.splice(-30, 30, ...range(30));
  }
  const expected = await simplify(whole);
  const original = rowsOf(tables.nodes).map((n) => expected.nodeMap[+n.metadata]);
  const lines = (t, map) =>
    rowsOf(t.edges).map((e) => [e.left, e.right, map(e.parent), map(e.child)].join()).sort();
  assert.deepEqual(lines(tables, (u) => original[u]), lines(expected.tables, (u) => u));
  assert.equal(tables.provenances.length, 7);
});

Deno.test("rows sort stably by any floats, at every size", () =>
  checkSeeds(40, (random) => {
    const draw = pick(random, [() => random.next() - 0.5, () =>
      (random.below(2) - 0.5) * (2 ** 40 + random.below(999)), () =>
      pick(random, [-1e300, -2, -0, 0, 1, 2 ** 40])]);
    const keys = Float64Array.from({ length: pick(random, [0, 9, 700, 20_000]) }, draw);
    const rows = rowNumbers(keys.length);
    sortRows(rows, keys);
    assert.deepEqual(
      rows,
      rowNumbers(keys.length).sort((a, b) =>
        keys[a] - keys[b] || a - b
      ),
    );
  }));
