import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { readTables } from "../../../mod.ts";
import { coppice, ROOT, run, scratch, summary } from "../../support/environment.ts";
import { text } from "../../support/properties.ts";

const INPUT = `${ROOT}examples/population.trees`;

Deno.test("simplify writes every kind of output, and they feed optimize", async () => {
  using folder = scratch();
  const [trees, tsz, text, nwk, vcf, map] = [
    "a.trees",
    "a.tsz",
    "a.txt",
    "a.nwk",
    "a.vcf.gz",
    "map",
  ].map(folder.path);
  const result = await summary(
    ...[
      "simplify",
      INPUT,
      "-s",
      "4,8",
      "-s",
      "15-20",
      "-o",
      trees,
      "-o",
      tsz,
      "-o",
      text,
      "-o",
      nwk,
    ],
    ...["--newick", "500", "--vcf", vcf, "--ploidy", "1", "--map-nodes", map],
  );
  assert.equal(result.samples, 8);
  assert.ok(result.edges.after < result.edges.before);
  const expected = (await readTables(trees)).edges.columns;
  assert.equal(expected.left.length, result.edges.after);
  assert.deepEqual((await readTables(tsz)).edges.columns, expected);
  const texts = folder.list().filter((name) => name.endsWith(".txt")).map(folder.path);
  assert.deepEqual((await readTables(texts)).edges.columns, expected);
  assert.match(await Deno.readTextFile(map), /^input\toutput\n0\t-1\n[^]*\n8\t1\n[^]*\n15\t2\n/);
  const optimized = await summary("optimize", "-t", nwk, "-v", vcf, "-o", folder.path("b.nwk"));
  assert.equal(optimized.samples, 8);
});

Deno.test("samples come by list, file, individual or population, and an output may be the input", async () => {
  using folder = scratch();
  const outputs = [];
  for (
    const flags of [["-s", "6,7,2,3"], ["--individual", "3,1"], [
      "--samples-file",
      folder.write("s", "6\r\n7 # a\r\n2-3"),
    ]]
  ) {
    const path = folder.write("a.trees", await Deno.readFile(INPUT));
    await summary("simplify", path, ...flags, "-o", path, "--no-record-provenance");
    outputs.push(await Deno.readFile(path));
  }
  assert.deepEqual(outputs.slice(1), outputs.slice(0, 2));
  const tables = [
    folder.write("n", "is_sample time population\n1 0 0\n1 0 1\n1 0 1\n0 1 1\n"),
    folder.write("e", "left right parent children\n0 9 3 0,1,2\n"),
    folder.write("p", `id\tmetadata\n0\t\n1\t${btoa('{"name":"east"}')}\n`),
  ];
  const { stdout, stderr } = await coppice(
    "simplify",
    ...tables,
    "--population",
    "east",
    "--newick",
    "0",
  );
  assert.equal(stdout, "(n1:1,n0:1);\n");
  assert.match(stderr, /nodes +4 → 3\nedges +3 → 2\n/);
  assert.match(
    (await coppice("simplify", ...tables, "--population", "w", "--newick", "0")).stderr,
    /"0", "east"/,
  );
});

Deno.test("simplify refuses bad requests and leaves no file", async () => {
  using folder = scratch();
  const out = ["-o", folder.path("a.trees")];
  for (
    const [args, code, message] of [
      [[], 2, /give an output/],
      [[...out, "-s", "1,1"], 1, /samples row 1: node 1 is given twice/],
      [[...out, "-s", "0-99999999999"], 1, /99999999999 is not one of the \d+ nodes/],
      [[...out, "--newick", "2000"], 2, /--newick is 2000, and must be within the sequence/],
      [
        [...out, "--vcf", folder.path("v"), "--ploidy", "7"],
        2,
        /--ploidy is 7, and must be a divisor of the \d+ samples/,
      ],
      [["--vcf", INPUT], 2, /would replace an input/],
      [[...out, "--keep-unary", "--keep-unary-in-individuals"], 2, /cannot be used with/],
    ]
  ) {
    const result = await coppice("simplify", INPUT, ...args);
    assert.match(result.stderr, message);
    assert.equal(result.code, code);
  }
  assert.deepEqual(folder.list(), []);
});

Deno.test("the Wright-Fisher example keeps a small part of its edges", async () => {
  const [, kept] = /^(\d+) edges remain of 200000/.exec(
    await run(Deno.execPath(), "run", `${ROOT}examples/wright_fisher.ts`),
  );
  assert.ok(kept > 200 && kept < 20_000);
});

Deno.test("a BED file counts from 0 whatever the tables do, and the VCF is indexed", async () => {
  using folder = scratch();
  const tables = [
    folder.write("n", "is_sample time\n1 0\n1 0\n0 1\n"),
    folder.write("e", "left right parent children\n0 9 2 0,1\n"),
    folder.write("s", "position ancestral_state\n2 A\n3 C\n4 G\n"),
  ];
  const bed = folder.write("a.bed", "chr1\t0\t9\nchr2\t2\t3\n");
  const names = folder.write("names", "\ufeffleft\r\nright\r\n");
  const vcf = folder.path("a.vcf.gz");
  for (const [rule, base] of [["shifted", "A"], ["unshifted", "C"]]) {
    const { vcfPositions } = await summary(
      ...["simplify", ...tables, "--no-filter-sites", "--keep-bed", bed, "--contig", "chr2"],
      ...["--vcf", vcf, "--vcf-positions", rule, "--sample-names", names],
    );
    assert.equal(vcfPositions, rule);
    assert.match(
      text(gunzipSync(Deno.readFileSync(vcf))),
      new RegExp(`\tleft\tright\nchr2\t3\t0\t${base}\t.*\n$`),
    );
    assert.ok(folder.list().includes("a.vcf.gz.tbi"));
  }
});
