import assert from "node:assert/strict";
import { CpuScorer } from "../../core/parsimony/backend/cpu_scorer.ts";
import { simulateOutbreak } from "../../core/parsimony/io/simulate_outbreak.ts";
import { mutationsOf } from "../../core/parsimony/model/tree.ts";
import { findAdapter, Gpu } from "../../gpu/device.ts";
import { GpuScorer } from "../../gpu/gpu_scorer.ts";
import { Workspace } from "../../gpu/workspace.ts";
import { BackendError, optimize, optimizeBatch, readTree, score, scoreMoves } from "../../mod.ts";
import { EXAMPLE, gpuTests, summary } from "../support/environment.ts";
import { checkMatrixScores } from "../support/matrices.ts";
import { range } from "../support/properties.ts";
import { encode, ladder, load, makeProblem, star } from "../support/trees.ts";
import * as contract from "../support/scorer_contract.ts";

const test = await gpuTests();
const cpu = new CpuScorer(1);

async function open(ceiling) {
  const adapter = await findAdapter();
  assert.ok(adapter, "there is no WebGPU adapter");
  const gpu = await Gpu.open(adapter, ceiling);
  const scorer = new GpuScorer(gpu, new CpuScorer(2), "test");
  return { gpu, scorer, [Symbol.dispose]: () => scorer.close() };
}

const OUTBREAK = simulateOutbreak({ tips: 1500, genomeLength: 1000, misplaced: 0.1 });

async function assertSameOptimum(tree, backend) {
  const ours = await optimize(tree, { backend });
  const theirs = await optimize(tree, { backend: cpu });
  assert.ok(theirs.moves > 0);
  assert.deepEqual(await encode(ours.tree, "mat"), await encode(theirs.tree, "mat"));
  return ours;
}

async function assertSameScores(trees, scorer) {
  const states = trees.map((tree) => mutationsOf(tree).states);
  assert.deepEqual(await scorer.siteScores(states), await cpu.siteScores(states));
}

for (
  const [name, property] of [
    ["site scores equal the model's", contract.checkSiteScores],
    ["placements equal the model's", contract.checkPlacements],
    ["every move's score change equals the model's", contract.checkMoveScores],
    ["the search finds each source's best move", contract.checkBestMoves],
    ["weighted columns give the model's tree lengths", contract.checkTreeLengths],
    ["matrices of any alphabet have the model's lengths", checkMatrixScores],
  ]
) {
  test(`on the GPU, ${name}`, async () => {
    using device = await open();
    await property(device.scorer, 60);
  });
}

const ambiguous = (seed, leaves = 120) =>
  load(makeProblem({
    seed,
    leaves,
    sites: 160,
    degree: 12,
    rate: 0.02,
    ambiguous: 0.02,
    gaps: 0.5,
    rooted: seed % 2 === 0,
    shuffled: 0.2,
  }));

test("the GPU and the CPU optimise to the same bytes", async () => {
  using device = await open();
  for (const tree of [OUTBREAK, await ambiguous(1), await ambiguous(2)]) {
    assert.equal((await assertSameOptimum(tree, device.scorer)).backend, "gpu");
  }
});

test("small buffers and dispatches, which force slabs, tiles and cut tasks, change nothing", async () => {
  using device = await open({ bytes: 8192, invocations: 64 });
  for (const tree of [await ambiguous(3, 200), simulateOutbreak({ tips: 300, misplaced: 0.2 })]) {
    const index = contract.indexOf(tree);
    assert.ok((index.ranges.length + index.rangeStart.length) * 4 > 8192);
    for (const query of [{}, { radius: 3 }]) {
      assert.deepEqual(
        await contract.proposalsOf(device.scorer, index, query),
        await contract.proposalsOf(cpu, index, query),
      );
    }
    await assertSameScores([tree], device.scorer);
  }
  await assert.rejects(score(OUTBREAK, { backend: device.scorer }), /needs a GPU buffer of/);
});

test("small buffers and dispatches change nothing in the dense kernels", async () => {
  using device = await open({ bytes: 16_384, invocations: 128 });
  await contract.checkTreeLengths(device.scorer, 30);
});

test("building, deep search and bootstrap give the CPU's bytes, and searches share dispatches", async () => {
  using device = await open();
  const dense = simulateOutbreak({ tips: 50, genomeLength: 100, mutations: 12, misplaced: 0.3 });
  const sparse = await readTree({ vcf: EXAMPLE.vcf });
  const options = { effort: "deep", iterations: 2, bootstrap: 4 };
  for (const tree of [dense, sparse, OUTBREAK]) {
    const run = async (backend) =>
      await encode((await optimizeBatch([tree], { ...options, backend })).best.tree, "newick");
    assert.deepEqual(await run(device.scorer), await run(cpu));
  }
});

test("devices checks every kernel", async () => {
  const { adapter, checks } = await summary("devices");
  assert.ok(adapter.limits.maxBufferSize > 0);
  assert.deepEqual(checks.map(({ agrees }) => agrees), [true, true, true, true]);
});

test("trees in one batch keep their own scores", async () => {
  using device = await open();
  const sameSites = [5, 9, 30].map((n) =>
    readTree(star(n, 4, (i) => [`${"cgt"[i % 3]}\t${1 + i % 4}`]))
  );
  await assertSameScores([...await Promise.all(sameSites), OUTBREAK], device.scorer);
});

test("paths, polytomies and edges longer than a shader's loop limit are scored whole", async () => {
  using device = await open();
  const SIZE = 70_000;
  const backend = device.scorer;
  const deep = await readTree(ladder(SIZE, 9, (i) => [`c\t${1 + (i >> 2) % 9}`]));
  const wide = await readTree(
    star(SIZE, 3, (i) => [`${"acg"[i % 3]}\t1`, ...i % 2 ? ["t\t2"] : []]),
  );
  const long = await readTree(ladder(4, SIZE, (i) => i % 2 ? [`c\t1\t${SIZE}`] : []));
  await assertSameScores([deep, wide, long], backend);
  for (const tree of [deep, wide, long]) {
    const last = tree.parent.length - 1;
    const moves = [{ source: last, destination: 1 }, { source: 1, destination: last }, {
      source: last,
      destination: 3,
    }];
    assert.deepEqual(
      await scoreMoves(tree, moves, { backend }),
      await scoreMoves(tree, moves, { backend: cpu }),
    );
  }
});

test("a tree of more sets than the adapter's largest buffer holds is scored in tiles", async () => {
  using device = await open();
  const tree = simulateOutbreak({ tips: 20_000, genomeLength: 200_000 });
  assert.ok(tree.sampleCount * tree.positions.length / 2 > 128 * 2 ** 20);
  await assertSameScores([tree], device.scorer);
});

test("more items than one dispatch takes are all reached", async () => {
  using device = await open();
  const { gpu } = device;
  const count = gpu.limits.invocations + 1000;
  const code = `
    @group(0) @binding(0) var<uniform> span: vec4u;
    @group(0) @binding(1) var<storage, read_write> seen: array<atomic<u32>>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      let at = span.x + id.x;
      if (at < span.y) { atomicAdd(&seen[0], 1u); atomicMax(&seen[1], at); }
    }`;
  const kernels = await gpu.compile(code, ["main"], 0, 1);
  using workspace = new Workspace(gpu);
  const seen = await gpu.guard(() => {
    const buffer = workspace.allocate(8);
    workspace.dispatch(kernels, "main", count, [], [buffer]);
    workspace.submit();
    return buffer;
  });
  assert.deepEqual([...await gpu.read(seen, 2)], [count, count - 1]);
});

test("a device that is gone, or that refuses a buffer, gives an error", async () => {
  using lost = await open();
  lost.gpu.device.destroy();
  await assert.rejects(score(OUTBREAK, { backend: lost.scorer }), /the GPU failed/);

  using device = await open();
  const { device: raw } = device.gpu;
  const create = raw.createBuffer.bind(raw);
  raw.createBuffer = (descriptor) => create({ ...descriptor, size: 2 ** 40 });
  await assert.rejects(score(OUTBREAK, { backend: device.scorer }), BackendError);
});

test("searches that are under way together share their read-backs", async () => {
  const readbacksFor = async (searches) => {
    using device = await open();
    const index = contract.indexOf(OUTBREAK);
    const query = { moves: Int32Array.of(index.end.length - 1, 0, 0) };
    await Promise.all(
      range(searches).map(() => Array.fromAsync(device.scorer.search(index, query))),
    );
    return device.scorer.gpuUsage.readbacks;
  };
  assert.equal(await readbacksFor(1), 1);
  assert.ok(await readbacksFor(30) <= 15);
});

test("the commands run on the GPU when asked to", async () => {
  const input = ["-t", "examples/outbreak.nwk", "-v", "examples/outbreak.vcf", "--backend"];
  const onGpu = await summary("score", ...input, "gpu");
  const onCpu = await summary("score", ...input, "cpu");
  assert.deepEqual([onGpu.backend, onGpu.score], ["gpu", onCpu.score]);
  const optimized = await summary("optimize", ...input, "gpu", "-o", "/dev/null");
  assert.ok(optimized.backend === "gpu" && optimized.score < onCpu.score);
});
