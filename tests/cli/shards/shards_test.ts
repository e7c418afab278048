import assert from "node:assert/strict";
import { simulateOutbreak } from "../../../core/parsimony/io/simulate_outbreak.ts";
import { writeTree } from "../../../mod.ts";
import { coppice, ROOT, scratch, summary } from "../../support/environment.ts";

const GVCFS = [1, 2, 3].map((i) => `${ROOT}examples/sample${i}.g.vcf`);
const refused = async (args, message) => {
  const { code, stderr } = await coppice(...args);
  assert.match(stderr, message);
  assert.equal(code, 1);
};
const sameBytes = async (a, b) => assert.deepEqual(await Deno.readFile(a), await Deno.readFile(b));

Deno.test("rounds through move files give the single run's tree, and bad sets of them are refused", async () => {
  using folder = scratch();
  const [start, whole, out, round] = ["start.pb", "whole.pb", "out.pb", "next.round"].map(
    folder.path,
  );
  const moves = [];
  await writeTree(simulateOutbreak({ tips: 1500, genomeLength: 3000, misplaced: 0.3 }), start);
  const { rounds } = await summary("optimize", "-i", start, "-o", whole);
  const step = (
    files,
    ...flags
  ) => [
    "optimize",
    "-i",
    start,
    "-o",
    out,
    "--next-round",
    round,
    ...flags,
    ...files.length ? ["--moves", ...files] : [],
  ];
  while ((await summary(...step(moves.toReversed()))).nextRound) {
    assert.ok(!folder.list().includes("out.pb"));
    for (const shard of ["1/3", "2/3", "3/3"]) {
      moves.push(folder.path(`${moves.length}.moves`));
      await summary("shards", "search", round, "--shard", shard, "-o", moves.at(-1));
    }
  }
  assert.equal(moves.length, 3 * rounds);
  await sameBytes(out, whole);
  await refused(
    step(moves.toSpliced(1, 1)),
    /shard 2\/3 is missing, of the set that has .*0.moves/,
  );
  await refused(step([...moves, moves[2]]), /shard 3\/3 is given twice, as .*2.moves/);
  await refused(step(moves, "-r", "5"), /0.moves \(shard 1\/3\) is stale/);
  await Deno.remove(out);
  await summary(...step(moves.slice(-3)));
  await sameBytes(out, whole);
  const cut = folder.write("cut.moves", (await Deno.readFile(moves[0])).subarray(0, -4));
  await refused(step([cut]), /cut.moves: the file is truncated/);
  await refused(step([start]), /not a file of the format "coppice-moves"/);
});

Deno.test("replicates in shards give the single run's support values", async () => {
  using folder = scratch();
  const [tree, whole, joined, ...counts] = ["t.pb", "whole.nwk", "joined.nwk", "1", "2", "3"].map(
    folder.path,
  );
  await summary("optimize", "-v", `${ROOT}examples/outbreak.vcf`, "-o", tree);
  const run = (shard, out, ...flags) =>
    summary(
      "shards",
      "bootstrap",
      "-i",
      tree,
      "--replicates",
      "5",
      "--shard",
      shard,
      "-o",
      out,
      ...flags,
    );
  await run("1/1", counts[0]);
  await summary("shards", "support", "-i", tree, counts[0], "-o", whole);
  await Promise.all([
    run("1/2", counts[0]),
    run("2/2", counts[1]),
    run("2/2", counts[2], "--seed", "9"),
  ]);
  assert.equal(
    (await summary("shards", "support", "-i", tree, counts[1], counts[0], "-o", joined)).replicates,
    5,
  );
  await sameBytes(joined, whole);
  assert.match(await Deno.readTextFile(joined), /\)[2468]0:/);
  await refused(
    ["shards", "support", "-i", tree, counts[0], counts[2], "-o", joined],
    /3 \(shard 2\/2\) is stale/,
  );
});

Deno.test("groups of samples and shards of the genome join to the single run's file and index", async () => {
  using folder = scratch();
  const [whole, joined] = ["whole.vcf.gz", "joined.vcf.gz"].map(folder.path);
  const fuse = (...args) => summary("blocks", "fuse", "-b", "20", ...args);
  const groups = ["g1.vcf.gz", "g2.vcf.gz"].map(folder.path);
  const shards = ["1.vcf", "2.vcf", "3.vcf"].map(folder.path);
  await Promise.all([
    fuse(...GVCFS, "-o", whole),
    ...groups.map((path, i) => fuse(...GVCFS, "--group", `${i + 1}/2`, "-o", path)),
  ]);
  await Promise.all(
    shards.map((path, i) => fuse(groups[1], groups[0], "--shard", `${i + 1}/3`, "-o", path)),
  );
  await summary("shards", "join", ...shards.toReversed(), "-o", joined);
  await sameBytes(joined, whole);
  await sameBytes(`${joined}.tbi`, `${whole}.tbi`);
  await refused(
    ["blocks", "fuse", groups[1], "-o", joined],
    /shard 1\/2 is missing, of the set that has .*g2.vcf.gz/,
  );
  await refused(["shards", "join", shards[0], shards[2], "-o", joined], /shard 2\/3 is missing/);
  await fuse(...groups, "--floor", "--shard", "2/3", "-o", shards[1]);
  await refused(["shards", "join", ...shards, "-o", joined], /2.vcf \(shard 2\/3\) is stale/);
  await Deno.writeTextFile(shards[0], "\n", { append: true });
  await refused(["shards", "join", ...shards, "-o", joined], /1.vcf \(shard 1\/3\) has changed/);
});

Deno.test("shards of reads are joined only if they are one job's", async () => {
  using folder = scratch();
  const [whole, joined, ...shards] = ["whole.fq", "joined.fq", "1.fq", "2.fq"].map(folder.path);
  const simulate = (...flags) =>
    summary("reads", "simulate", "-r", `${ROOT}examples/reference.fa`, "-c", "400", ...flags);
  await Promise.all([
    simulate("-o", whole),
    ...shards.map((path, i) => simulate("--shard", `${i + 1}/2`, "-o", path)),
  ]);
  await summary("shards", "join", ...shards, "-o", joined);
  await sameBytes(joined, whole);
  await refused(
    ["shards", "join", ...shards, shards[0], "-o", joined],
    /shard 1\/2 is given twice/,
  );
  await refused(["shards", "join", whole, "-o", joined], /whole.fq is missing, or is no shard/);
  await simulate("--shard", "2/2", "--seed", "2", "-o", shards[1]);
  await refused(["shards", "join", ...shards, "-o", joined], /2.fq \(shard 2\/2\) is stale/);
});
