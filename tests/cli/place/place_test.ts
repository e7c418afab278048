import assert from "node:assert/strict";
import { coppice, EXAMPLE, ROOT, scratch, summary } from "../../support/environment.ts";

const NEW = `${ROOT}examples/outbreak.new.vcf`;

async function yesterday(folder) {
  const path = folder.path("tree.pb.gz");
  await summary(
    "optimize",
    "-t",
    EXAMPLE.newick,
    "-v",
    EXAMPLE.vcf,
    "-o",
    path,
    "--keep-ambiguity",
  );
  return path;
}

Deno.test("the daily job places, optimises, and skips what it has placed before", async () => {
  using folder = scratch();
  const tree = await yesterday(folder);
  const table = folder.path("placements.tsv");
  const placed = await summary("place", "-i", tree, "-v", NEW, "-o", tree, "--table", table);
  const rows = (await Deno.readTextFile(table)).trimEnd().split("\n").map((line) =>
    line.split("\t")
  );
  assert.deepEqual(rows.map(([name]) => name), [
    "sample",
    "new_1",
    "new_2",
    "new_3",
    "new_4",
    "new_5",
  ]);
  assert.equal(placed.score, rows.slice(1).reduce((sum, row) => sum + Number(row[1]), 113));
  assert.deepEqual([placed.placed, placed.samples], [5, 125]);

  const today = await summary("optimize", "-i", tree, "-o", folder.path("today/tree.pb.opt.gz"));
  assert.deepEqual([today.startScore, today.samples], [placed.score, 125]);

  const again = await summary("place", "-i", tree, "-v", NEW, "-o", folder.path("again.pb"));
  assert.deepEqual([again.placed, again.samples, again.warnings[0].names.length], [0, 125, 5]);
});

Deno.test("the shards of --no-add join into the whole table, and only all of one job do", async () => {
  using folder = scratch();
  const report = ["place", "-i", await yesterday(folder), "-v", NEW, "--no-add", "-q"];
  const parts = [1, 2].map((index) => folder.path(`${index}.tsv.gz`));
  for (const [i, part] of parts.entries()) {
    await summary(...report, "--shard", `${i + 1}/2`, "--table", part);
  }
  const whole = await coppice(...report);
  assert.equal(whole.stdout.split("\n").length, 7);
  assert.equal((await coppice("shards", "join", ...parts, "-o", "-")).stdout, whole.stdout);

  await summary(...report, "--shard", "2/2", "--max-score", "0", "--table", parts[1]);
  assert.match((await coppice("shards", "join", ...parts, "-o", "-")).stderr, /stale/);
});

Deno.test("bad input or usage names its cause, and leaves the old tree alone", async () => {
  using folder = scratch();
  const tree = await yesterday(folder);
  const before = await Deno.readFile(tree);
  const vcf = await Deno.readTextFile(NEW);
  const cut = folder.write("cut.vcf", vcf.slice(0, -5));
  for (
    const [args, expectedCode, message] of [
      [["-v", cut, "-o", tree], 1, /cut\.vcf line \d+: 3 genotypes for 5 samples/],
      [["-v", NEW, "-o", tree, "--table", folder.path("absent/t.tsv")], 1, /cannot write .*absent/],
      [["-v", NEW, "-o", tree, "--mask", tree], 1, /a BED file is needed/],
      [["-v", NEW], 2, /give an output/],
      [["-o", tree], 2, /one source of genotypes: -v, -D or --alignment/],
      [["-v", NEW, "-o", tree, "--no-add"], 2, /--no-add writes no tree/],
      [["-v", NEW, "-o", tree, "--shard", "1/2"], 2, /--shard divides only .*--no-add/],
      [["-v", cut, "-o", cut], 2, /would replace an input/],
      [["-v", NEW, "--no-add", "--table", tree.replace("tree.pb", "t.bcf")], 2, /means BCF/],
    ]
  ) {
    const { code, stderr } = await coppice("place", "-i", tree, ...args);
    assert.match(stderr, message);
    assert.deepEqual([code, folder.list()], [expectedCode, ["cut.vcf", "tree.pb.gz"]]);
  }
  assert.deepEqual(await Deno.readFile(tree), before);
});
