import assert from "node:assert/strict";
import { coppice, EXAMPLE, scratch, summary } from "../../support/environment.ts";

const INPUT = ["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf];
const lines = (path) => Deno.readTextFileSync(path).trimEnd().split("\n");

Deno.test("a tree is built from genotypes alone, rooted, and given support values", async () => {
  using folder = scratch();
  const out = folder.path("out.nwk");
  const flags = "--effort deep -N 2 --starts 2 --bootstrap 5 --outgroup sample_1".split(" ");
  const result = await summary("optimize", "-v", EXAMPLE.vcf, ...flags, "-o", out);
  assert.deepEqual([result.placed, result.iterations, result.scores.length, result.replicates], [
    119,
    2,
    2,
    5,
  ]);
  assert.match(lines(out)[0], /^\(sample_1:\d+,\(.*\)(?:20|40|60|80|100):/);
  assert.equal((await summary("score", "-t", out, "-v", EXAMPLE.vcf)).score, result.score);
});

Deno.test("--place adds samples, and with -r 0 leaves the others as they were", async () => {
  using folder = scratch();
  const tree = folder.write("t.nwk", "((a,c),(b,d));");
  const out = folder.path("out.nwk");
  const alignment = folder.write("a.fa", ">a\nCAAA\n>b\nCAAA\n>c\nAGAA\n>d\nAGTT\n>e\nAGTT\n");
  const result = await summary(
    "optimize",
    "-t",
    tree,
    "--alignment",
    alignment,
    "--place",
    "-r",
    "0",
    "-o",
    out,
  );
  assert.deepEqual([result.placed, result.samples, result.moves, result.warnings], [1, 5, 0, []]);
  assert.equal(lines(out)[0].replace(/:\d+/g, "").replace(/[()]/g, ""), "a,c,b,d,e;");
  assert.match(lines(out)[0], /\(d:0,e:0\)/);
});

Deno.test("a time limit that ends the building is said, and loses no sample", async () => {
  const { stdout, stderr } = await coppice("optimize", "-v", EXAMPLE.vcf, "--time", "0", "-o", "-");
  assert.match(stderr, /warning: .*not yet placed/);
  assert.equal(stdout.match(/sample_/g).length, 120);
});

Deno.test("a file of many trees is optimised and scored tree by tree", async () => {
  using folder = scratch();
  const [first] = lines(EXAMPLE.newick);
  const out = folder.path("out.nwk");
  const swapped = first.replace(/sample_(5|116)\b/g, (_, n) => `sample_${121 - n}`);
  const input = [
    "-t",
    folder.write("many.nwk", `${first}\n${swapped}\n${first}`),
    "-v",
    EXAMPLE.vcf,
  ];
  const before = (await coppice("score", ...input)).stdout.trim().split("\n").map(Number);
  assert.ok(before.length === 3 && before[0] === before[2] && before[0] < before[1]);
  const { scores } = await summary("optimize", ...input, "-o", out);
  assert.deepEqual((await summary("score", "-t", out, "-v", EXAMPLE.vcf)).scores, scores);
});

Deno.test("matOptimize's other flags", async () => {
  using folder = scratch();
  const mat = folder.path("out.pb");
  const log = folder.path("moves.tsv");
  const result = await summary(
    "optimize",
    ...INPUT,
    "-o",
    mat,
    "-S",
    log,
    "-d",
    "2",
    "-b",
    folder.path("drift"),
    "-z",
    "2",
    "-y",
    "3",
  );
  const rows = lines(log).slice(1).map((line) => line.split("\t"));
  assert.equal(rows.length, result.moves);
  assert.equal(rows.reduce((sum, row) => sum + Number(row[3]), result.startScore), result.score);
  assert.deepEqual(folder.list(), ["drift1.nwk", "drift2.nwk", "moves.tsv", "out.pb"]);
  assert.equal((await summary("optimize", "-a", mat, "-o", mat)).startScore, result.score);

  const foreign = await coppice(
    "optimize",
    "-a",
    folder.write("theirs.pb", "\x01\x02\x03"),
    "-o",
    mat,
  );
  assert.match(foreign.stderr, /output_final_protobuf, and use -i/);
  assert.match((await coppice("optimize", "--version")).stdout, /^\d+\.\d+\.\d+\n$/);
});

Deno.test("-E counts placements, and a black list holds nodes in place", async () => {
  using folder = scratch();
  const reference = ["-R", folder.write("r.fa", ">r\nAA\n")];
  const alignment = [
    "--alignment",
    folder.write("a.fa", ">a\nCA\n>b\nAG\n>c\nCG\n>d\nAA\n"),
    ...reference,
  ];
  await summary(
    "optimize",
    "-t",
    folder.write("t.nwk", "((a,c),b,d);"),
    ...alignment,
    "-E",
    folder.path("e.nwk"),
  );
  assert.equal(lines(folder.path("e.nwk"))[0], "((a:1,c:2):1,b:2,d:1):1;");

  const input = [
    "-t",
    folder.write("u.nwk", "((a,d),(b,c));"),
    ...alignment,
    "-o",
    folder.path("o.nwk"),
  ];
  const list = (text) => ["--black_list_node_file", folder.write("list", text)];
  await Deno.writeTextFile(folder.path("a.fa"), ">a\nCG\n>b\nAA\n>c\nCG\n>d\nAA\n");
  assert.ok((await summary("optimize", ...input)).moves > 0);
  assert.equal(
    (await summary(
      "optimize",
      ...input,
      ...list("\ufeffa\r\nb\r\nc\r\nd\r\nnode_1\nnode_2\nnode_3"),
    )).moves,
    0,
  );
  assert.match((await coppice("optimize", ...input, ...list("node_4"))).stderr, /names "node_4"/);
});

Deno.test("no other output replaces an input or a tree, however its path is spelled", async () => {
  using folder = scratch();
  const text = Deno.readTextFileSync(EXAMPLE.newick);
  const tree = folder.write("t.nwk", text);
  for (
    const flags of [
      ["-t", tree, "-S", folder.path("./t.nwk")],
      ["-a", tree, "--report", tree],
      ["-t", tree, "-E", folder.path("./out.nwk")],
      ["-t", EXAMPLE.newick, "--black_list_node_file", tree, "-o", tree],
    ]
  ) {
    const { code, stderr } = await coppice(
      "optimize",
      "-v",
      EXAMPLE.vcf,
      "-o",
      folder.path("out.nwk"),
      ...flags,
    );
    assert.match(stderr, /two different things|would replace an input/);
    assert.deepEqual([code, Deno.readTextFileSync(tree), folder.list()], [2, text, ["t.nwk"]]);
  }
});
