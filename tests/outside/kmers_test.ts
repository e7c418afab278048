import assert from "node:assert/strict";
import { randomBases } from "../../bench/generate_gvcf.ts";
import { isOnPath } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { PEER_PENALTIES } from "../../bench/superstring.ts";
import { readAll, withInput } from "../../core/runtime/io/input.ts";
import { computeSuperstring } from "../../mod.ts";
import { kmersAlong, kmerSet, markedKmers } from "../reference/superstring.ts";
import { dataTest, hasData, run, scratch, summary, testIf } from "../support/environment.ts";
import { bytes, range, text } from "../support/properties.ts";

/**
 * The distinct canonical k-mers of the marked positions, sorted, as numbers that the product never
 * uses.
 */
function distinct(sequences, k, isMarked = () => true) {
  const all = new BigUint64Array(sequences.reduce((sum, bases) => sum + bases.length, 0));
  const top = BigInt(2 * k - 2);
  let count = 0;
  for (const bases of sequences) {
    for (let i = 0, filled = 0, forward = 0n, reverse = 0n; i < bases.length; i++) {
      const code = "ACGTacgt".indexOf(bases[i]);
      filled = code < 0 ? 0 : filled + 1;
      forward = BigInt.asUintN(2 * k, forward * 4n + BigInt(code & 3));
      reverse = reverse >> 2n | BigInt(3 - (code & 3)) << top;
      // Past 32 bases, a remainder stands for the k-mer.
      if (filled >= k && isMarked(bases[i - k + 1])) {
        all[count++] = (forward < reverse ? forward : reverse) % (2n ** 64n - 59n);
      }
    }
  }
  const sorted = all.subarray(0, count).sort();
  count = 0;
  for (const kmer of sorted) if (count === 0 || kmer !== sorted[count - 1]) sorted[count++] = kmer;
  return sorted.subarray(0, count);
}

dataTest("public sets keep exactly their k-mers, at the best peer's penalty", async () => {
  for (const [name, k, best] of PEER_PENALTIES.filter(([name]) => name !== "kleb4")) {
    const path = `${DATA}/kmers/${name}`;
    const file = text(await withInput(path, "", readAll));
    const sequences = file[0] === "@"
      ? file.split("\n").filter((_, i) => i % 4 === 1)
      : file.split(/^>.*$/m).map((bases) => bases.replaceAll("\n", ""));
    const { letters, penalty } = await computeSuperstring(path, { k });
    const expected = distinct(sequences, k);
    const found = distinct([text(letters)], k, (letter) => letter < "a");
    assert.ok(
      found.length === expected.length && found.every((kmer, i) => kmer === expected[i]),
      `${name}, k = ${k}`,
    );
    assert.ok(penalty <= 1.001 * best, `${name}, k = ${k}: ${penalty}`);
  }
});

testIf(
  await isOnPath("fmsi"),
  "no FMSI",
  "FMSI's queries, lookups and set operations are right",
  async () => {
    using folder = scratch();
    const k = 21;
    const shared = randomBases(300, 1);
    const sequences = [2, 3].map((seed) =>
      range(6).map((i) =>
        randomBases(40, 10 * seed + i) + shared.slice(0, 25 + i * seed) +
        randomBases(30, 100 * seed + i)
      )
    );
    const sets = sequences.map((own) => kmerSet(own, k, true));
    const inputs = sequences.map((own, i) =>
      folder.write(`${i}.fa`, own.map((bases) => `>s\n${bases}\n`).join(""))
    );
    const [a, b, many, result] = ["a.fa", "b.fa", "many.fa", "r.fa"].map(folder.path);
    await summary("superstring", "compute", "-k", `${k}`, "-o", "/dev/null", "-M", many, inputs[0]);
    for (const [i, path] of [a, b].entries()) {
      await summary(
        "superstring",
        "compute",
        "-k",
        `${k}`,
        "-a",
        "greedy",
        "-o",
        path,
        inputs[i],
      );
    }
    for (const path of [a, b, many]) await run("fmsi", "index", "-k", `${k}`, path);

    const answers = async (...args) =>
      (await run("fmsi", ...args)).trim().split("\n").map((line) => line.split("\t")[1]);
    const expected = sequences[1].map((bases) =>
      kmersAlong(bases, k, true).map((kmer) => +sets[0].has(kmer)).join("")
    );
    assert.deepEqual(await answers("query", "-O", "-q", inputs[1], "-k", `${k}`, many), expected);
    const numbers = (await answers("lookup", "-q", inputs[0], "-k", `${k}`, a)).join().split(",")
      .map(Number);
    assert.deepEqual(new Set(numbers), new Set(range(sets[0].size)));
    await run("fmsi", "inter", "-k", `${k}`, "-p", a, "-p", b, "-r", result);
    const exported = (await run("fmsi", "export", result)).split("\n")[1];
    assert.deepEqual(new Set(markedKmers(exported, k, true)), sets[0].intersection(sets[1]));
  },
);

testIf(
  hasData && await isOnPath("kmercamel"),
  "no KmerCamel",
  "KmerCamel reads our files, and we read its",
  async () => {
    using folder = scratch();
    const input = `${DATA}/kmers/lambda_reads.fq.gz`;
    const [ours, theirs, other, mask, string] = ["a", "b", "c", "m", "s"].map(folder.path);
    const coppice = (...args) => summary("superstring", ...args);
    const body = async (path) => (await Deno.readTextFile(path)).replace(/.*\n/, "");
    for (const flags of [["-k", "31"], ["-k", "12", "-u"], ["-k", "63"]]) {
      await coppice("compute", input, ...flags, "-o", ours);
      for (const kind of ["max-one", "min-one"]) {
        await run("kmercamel", "maskopt", ...flags, "-t", kind, "-o", theirs, ours);
        await coppice("maskopt", ours, "--mask", `${kind}s`, "-o", other);
        assert.equal(await body(other), await body(theirs));
      }
      await run("kmercamel", "compute", ...flags, "-o", theirs, input);
      assert.ok((await coppice("verify", theirs, input)).isExact);
      await run("kmercamel", "maskopt", ...flags, "-t", "min-run", "-o", other, theirs);
      assert.equal(
        (await coppice("maskopt", theirs, "--mask", "min-runs", "-o", ours)).runs,
        (await coppice("stats", other)).runs,
      );
      await run("kmercamel", "ms2mssep", "-m", mask, "-s", string, ours);
      await coppice("mssep2ms", "-m", mask, "-s", string, ...flags, "-o", other);
      assert.equal(await body(other), await body(ours));
      assert.equal(
        (await coppice("lowerbound", input, ...flags)).length,
        Number(await run("kmercamel", "lowerbound", ...flags, input)),
      );
    }
  },
);

Deno.test("the memory that an error asks for is enough, and partitions on disk change nothing", async () => {
  using folder = scratch();
  const genome = bytes(`>0\n${randomBases(6e6, 1)}\n`);
  const options = { k: 31, tempFolder: folder.path("") };
  const error = await computeSuperstring(genome, { ...options, maxMemory: 1e6 }).catch((error) =>
    error
  );
  const maxMemory = /need (\d+) MiB/.exec(error.message)[1] * 2 ** 20;
  const warnings = [];
  const limited = await computeSuperstring(genome, {
    ...options,
    maxMemory,
    onWarn: (warning) => warnings.push(warning),
  });
  assert.ok(text(limited.letters) === text((await computeSuperstring(genome, options)).letters));
  assert.deepEqual([warnings, folder.list()], [[], []]);
  await assert.rejects(
    computeSuperstring(genome, { k: 31, maxMemory, tempFolder: folder.path("absent") }),
    /temporary file/,
  );
});
