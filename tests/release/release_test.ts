// What a release offered must still be there, and what it wrote must still open.
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import * as coppice from "../../mod.ts";
import { EXAMPLE, ROOT, run, scratch, summary } from "../support/environment.ts";
import { listExports, listFlags, listSummaryFields, RELEASES, workFolder } from "./surface.ts";

const REFERENCE = `${ROOT}examples/reference.fa`;

/** Today's lists take a while to make, and are the same for every release. */
const today = {};

async function listTodaysSummaryFields() {
  using folder = workFolder();
  return await listSummaryFields(ROOT, folder);
}

for (const release of RELEASES) {
  const stored = (name) => `${ROOT}tests/release/${release}/${name}`;

  const assertNoneMissing = async (list, listToday) => {
    today[list] ??= listToday(ROOT);
    const present = new Set(await today[list]);
    const released = Deno.readTextFileSync(stored(`${list}.txt`)).trimEnd().split("\n");
    assert.ok(released.length > 100);
    assert.deepEqual(released.filter((line) => !present.has(line)), []);
  };

  Deno.test(`${release}: every export, type and member is still there`, () =>
    assertNoneMissing("exports", listExports));

  Deno.test(`${release}: every command, flag and choice is still there`, () =>
    assertNoneMissing("flags", listFlags));

  Deno.test(`${release}: every field of --json is still there, with its type`, () =>
    assertNoneMissing("summaries", listTodaysSummaryFields));

  Deno.test(`${release}: a program written against it still type-checks and runs`, async () => {
    await run(Deno.execPath(), "run", "--check", "-A", stored("program.ts"), `${ROOT}examples`);
  });

  Deno.test(`${release}: its MAT and its checkpoint open with every sample and site`, async () => {
    const example = await coppice.readTree(EXAMPLE);
    for (const name of ["tree.pb.gz", "stopped.checkpoint.pb.gz"]) {
      const tree = await coppice.readTree({ mat: stored(name) });
      assert.deepEqual(tree.names.filter(Boolean).sort(), example.names.filter(Boolean).sort());
      assert.deepEqual(tree.positions, example.positions);
      assert.equal((await coppice.score(tree, { threads: 1 })).score, 113);
    }
  });

  Deno.test(`${release}: its round is searched, and its moves are used`, async () => {
    using folder = scratch();
    const moves = folder.path("1.moves");
    await summary("shards", "search", stored("1.round"), "--shard", "1/1", "-o", moves);
    assert.deepEqual(await Deno.readFile(moves), await Deno.readFile(stored("1.moves")));

    const replayed = await summary(
      ...["optimize", "-t", EXAMPLE.newick, "-v", EXAMPLE.vcf, "-o", folder.path("out.pb")],
      ...["--moves", stored("1.moves"), "--next-round", folder.path("2.round")],
    );
    assert.equal(replayed.rounds, 1);
  });

  Deno.test(`${release}: its support file gives the same support values`, async () => {
    using folder = scratch();
    const output = folder.path("support.nwk");
    const inputs = ["-i", stored("tree.pb.gz"), stored("1.support")];
    await summary("shards", "support", ...inputs, "-o", output);
    assert.equal(await Deno.readTextFile(output), await Deno.readTextFile(stored("support.nwk")));
  });

  Deno.test(`${release}: its labelled shards are joined`, async () => {
    using folder = scratch();
    const jobs = { "whole.vcf.gz": ["2.vcf.gz", "1.vcf.gz"], "1.fq": ["1.fq"] };
    for (const [whole, shards] of Object.entries(jobs)) {
      await summary("shards", "join", ...shards.map(stored), "-o", folder.path(whole));
      assert.deepEqual(await Deno.readFile(folder.path(whole)), await Deno.readFile(stored(whole)));
    }
  });

  Deno.test(`${release}: its block index answers a query of its cohort`, async () => {
    using folder = scratch();
    const output = folder.path("query.tsv");
    await summary("blocks", "query", stored("cohort.vcf.gz"), "chr1:1000", "-o", output);
    assert.equal(await Deno.readTextFile(output), await Deno.readTextFile(stored("query.tsv")));
  });

  Deno.test(`${release}: its read model sets the length and qualities of reads`, async () => {
    const model = stored("read.model");
    const learned = JSON.parse(await Deno.readTextFile(model)).qualities.flat(3).map(([q]) => q);
    const reads = await Array.fromAsync(coppice.simulateReads(REFERENCE, { model, count: 10 }));
    assert.equal(reads.length, 20);
    for (const { qualities } of reads) {
      assert.equal(qualities.length, 20);
      assert.ok([...qualities].every((letter) => learned.includes(letter.charCodeAt(0) - 33)));
    }
  });

  Deno.test(`${release}: its tree sequences and its superstring open whole`, async () => {
    const input = await coppice.readTables(`${ROOT}examples/population.trees`);
    const { tables } = await coppice.simplify(input, { samples: [4, 8, 15] });
    for (const name of ["small.trees", "small.tsz"]) {
      const read = await coppice.readTables(stored(name));
      for (const table of ["nodes", "edges", "sites", "mutations", "individuals"]) {
        assert.deepEqual(read[table].columns, tables[table].columns);
      }
    }

    const superstring = await coppice.readSuperstring(stored("reference.msfa"));
    const { kmers, missing, extra } = await coppice.verifySuperstring(superstring, REFERENCE);
    assert.ok(kmers > 5000);
    assert.deepEqual([missing.count, extra.count], [0, 0]);
  });
}

Deno.test("every recorded release is tested", () => {
  const recorded = globSync("*/exports.txt", { cwd: `${ROOT}tests/release` });
  assert.deepEqual(recorded.map((path) => path.split("/")[0]).sort(), RELEASES.toSorted());
});
