import assert from "node:assert/strict";
import { coppice, ROOT, scratch, summary } from "../../support/environment.ts";

const GENOME = `${ROOT}examples/reference.fa`;

Deno.test("superstring's commands agree with one another", async () => {
  using folder = scratch();
  const [first, mask, string, joined, runs, rejoined] = [
    "a.msfa.gz",
    "m",
    "s",
    "b.msfa",
    "runs.fa",
    "c.msfa",
  ].map(folder.path);
  const run = (...args) => summary("superstring", ...args);
  const made = await run("compute", GENOME, "-k", "7", "-u", "-o", first);
  const stats = await run("stats", first);
  assert.deepEqual([stats.kmers, stats.penalty, stats.bothStrands], [
    made.kmers,
    made.penalty,
    false,
  ]);
  assert.equal((await run("lowerbound", GENOME, "-k", "7", "-u")).length, made.lowerBound.length);
  await run("ms2mssep", first, "-m", mask, "-s", string);
  assert.deepEqual(await run("mssep2ms", "-m", mask, "-s", string, "-u", "-o", joined), {
    k: 7,
    length: made.length,
    ones: stats.ones,
    runs: made.runs,
  });
  assert.equal((await run("maskopt", joined, "--mask", "min-ones", "-o", joined)).ones, made.kmers);
  await run("ms2spss", joined, "-o", runs);
  await run("spss2ms", runs, "-k", "7", "-u", "-o", rejoined);
  assert.ok((await run("verify", rejoined, GENOME)).isExact);
  const wrong = await coppice("superstring", "verify", rejoined, GENOME, "-z", "2");
  assert.match(wrong.stderr, /lacks 0, and it has [\d,]+ \(such as [ACGT]{7}\) others/);
  assert.equal(wrong.code, 1);
  assert.match(
    (await coppice("superstring", "mssep2ms", "-m", folder.write("m", "10"), "-s", string)).stderr,
    /the mask has 2 digits/,
  );
});

Deno.test("a sweep trades length for runs", async () => {
  const { sweep: [low, high] } = await summary(
    "superstring",
    "compute",
    GENOME,
    "-k",
    "7",
    "--sweep",
    "0,64",
  );
  assert.ok(
    low.length < high.length && low.runs > high.runs && high.gzipBytes > 0 && high.brotliBytes > 0,
  );
  assert.equal((await coppice("superstring", "compute", GENOME, "-k", "0")).code, 2);
});

Deno.test("KmerCamel's command lines run, and a conversion states only what it was told", async () => {
  using folder = scratch();
  const [few, many, other, mask, string] = ["a", "b", "c", "m", "s"].map(folder.path);
  const run = (...args) => summary("superstring", ...args);
  const lines = (path) => Deno.readTextFileSync(path).split("\n");
  const { kmers } = await run(
    "compute",
    "-k",
    "7",
    "-u",
    "-a",
    "greedy",
    "-o",
    few,
    "-M",
    many,
    GENOME,
  );
  assert.equal((await run("stats", few)).ones, kmers);
  await run("maskopt", "-t", "max-one", "-o", other, "-k", "7", few);
  assert.equal(lines(other)[1], lines(many)[1]);
  assert.match(
    (await coppice("superstring", "compute", "-k", "7", "-a", "streaming", GENOME)).stderr,
    /must be greedy. KmerCamel's other/,
  );

  await run("ms2mssep", "-m", mask, "-s", string, few);
  await run("mssep2ms", "-m", mask, "-s", string, "-o", other);
  assert.doesNotMatch(lines(other)[0], / (k|mode|alg)=/);
  assert.ok(
    (await run("verify", other, "-u", "--list", folder.write("list", `${GENOME}\n`))).isExact,
  );
  assert.equal((await run("subtract", few, many, "-o", other)).kmers, 0);
});
