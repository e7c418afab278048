import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { simulateOutbreak } from "../../../core/parsimony/tree/simulate_outbreak.ts";
import {
  coppice,
  EXAMPLE,
  finish,
  scratch,
  start,
  summary,
  testIf,
} from "../../support/environment.ts";
import { encode } from "../../support/trees.ts";

const INPUT = ["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf];

Deno.test("optimize lowers the example's score, and both outputs have that score", async () => {
  using folder = scratch();
  const mat = folder.path("out.pb.gz");
  const newick = folder.path("out.nwk");
  const result = await summary("optimize", ...INPUT, "-o", mat, "-o", newick, "-s", "0");
  assert.ok(result.score < result.startScore && result.moves > 0 && result.seconds > 0);
  assert.deepEqual([result.backend, result.stopped, result.samples], ["cpu", "converged", 120]);
  assert.equal((await summary("score", ...INPUT)).score, result.startScore);
  assert.equal((await summary("score", "-i", mat)).score, result.score);
  assert.equal((await summary("score", "-t", newick, "-v", EXAMPLE.vcf)).score, result.score);
  const lengths = (await Deno.readTextFile(newick)).match(/(?<=:)\d+/g).map(Number);
  assert.equal(lengths.reduce((a, b) => a + b), result.score);
  assert.deepEqual(folder.list(), ["out.nwk", "out.pb.gz"]);
  const inPlace = await summary("optimize", "-i", mat, "-o", mat);
  assert.equal(inPlace.startScore, result.score);
});

Deno.test("matOptimize's long flags are taken", async () => {
  using folder = scratch();
  const flags = `--threads 1 --radius -1 --min-improvement 1e-8 --max-iterations 1 --max-hours 2
    --no_reduce_back_mutations --do-not-write-intermediate-files --minutes-between-save 0`;
  const { stopped, rounds } = await summary(
    ...["optimize", "--tree", folder.write("t", "(a,b,c);"), ...flags.split(/\s+/)],
    ...["--diff_file_path", folder.write("d", ">a\nc\t1\n>b\n>c\nc\t1\n")],
    ...["--reference", folder.write("r", ">r\nA\n")],
    ...["--save-mutation-annotated-tree", folder.path("o.pb")],
  );
  assert.deepEqual([stopped, rounds], ["maxRounds", 1]);
});

Deno.test("score prints the total or a table, and --quiet silences the summary", async () => {
  const total = await coppice("score", ...INPUT, "--quiet");
  const [header, ...rows] = (await coppice("score", ...INPUT, "--per-site")).stdout.trimEnd().split(
    "\n",
  );
  assert.deepEqual([header, total.stderr], ["position\tscore", ""]);
  assert.equal(`${rows.reduce((sum, row) => sum + Number(row.split("\t")[1]), 0)}\n`, total.stdout);
  const { perSite } = await summary("score", ...INPUT, "--per-site");
  assert.deepEqual(perSite.map(({ position, score }) => `${position}\t${score}`), rows);
});

Deno.test("pipes work both ways, and a closed one ends the command quietly", async () => {
  const args = ["optimize", "-t", EXAMPLE.newick, "-v", "-", "-o", "-", "-q"];
  const feed = (child) =>
    ReadableStream.from([gzipSync(Deno.readFileSync(EXAMPLE.vcf))]).pipeTo(child.stdin);
  const open = start(args, { stdin: "piped" });
  await feed(open);
  assert.match((await finish(open)).stdout, /^\(.*sample_120.*;\n$/);
  const closed = start(args, { stdin: "piped" });
  await closed.stdout.cancel();
  await feed(closed);
  assert.deepEqual([await new Response(closed.stderr).text(), (await closed.status).code], ["", 0]);
});

Deno.test("bad input exits with 1 and one line, and leaves the output alone", async () => {
  using folder = scratch();
  const out = folder.write("out.pb", "precious");
  const mat = await encode(simulateOutbreak({ tips: 50 }), "mat");
  for (
    const [args, message] of [
      [["-i", folder.write("cut.pb", mat.subarray(0, 900))], /cut\.pb: truncated/],
      [["-i", folder.write("cut.gz", gzipSync(mat).subarray(0, 300))], /cut\.gz: the gzip data/],
      [["-t", folder.write("t.nwk", "((a,b);"), "-v", EXAMPLE.vcf], /t\.nwk line 1.*unbalanced/],
      [["-t", folder.write("u.nwk", "(sample_1,x);"), "-v", EXAMPLE.vcf], /no data in .*: "x"/],
      [[...INPUT, "-o", folder.path("absent/out.nwk")], /cannot write .*absent/],
    ]
  ) {
    const { code, stderr } = await coppice("optimize", ...args, "-o", out);
    assert.match(stderr, /^error: .*\n$/);
    assert.match(stderr, message);
    assert.deepEqual([code, await Deno.readTextFile(out)], [1, "precious"]);
  }
});

Deno.test("bad usage exits with 2", async () => {
  using folder = scratch();
  const vcf = folder.write("calls.vcf", "precious");
  for (
    const [args, message] of [
      [["optimise"], /Did you mean optimize/],
      [["optimize", ...INPUT], /give an output/],
      [["optimize", ...INPUT, "-o", "out.txt"], /cannot tell which format/],
      [["optimize", ...INPUT, "-o", "-", "--json"], /both need standard output/],
      [["optimize", ...INPUT, "-o", "-", "--time", "soon"], /such as 90s/],
      [["score", ...INPUT, "-T", "0"], /--threads is 0, and must be a whole number of at least 1/],
      [["score", ...INPUT, "-v", vcf], /only once/],
      [["score", "-t", EXAMPLE.newick], /one source of genotypes/],
      [["score", "-v", EXAMPLE.vcf], /give a tree to score/],
      [["optimize", ...INPUT, "-o", "-", "-V", "x"], /transposed_vcf_to_vcf/],
      [["optimize", ...INPUT, "-o", "x.pb", "--bootstrap", "9"], /Add a Newick output/],
      [["optimize", ...INPUT, "-o", "x.nwk", "--report", "x.nwk"], /two different things/],
      [["score", "-t", EXAMPLE.newick, "-v", vcf, "-o", vcf], /would replace an input/],
    ]
  ) {
    const { code, stderr } = await coppice(...args);
    assert.match(stderr, message);
    assert.equal(code, 2);
  }
});

const linuxTest = (name, fn) => testIf(Deno.build.os === "linux", "not Linux", name, fn);

linuxTest("--backend gpu fails clearly without an adapter", async () => {
  const env = {
    VK_ICD_FILENAMES: "/absent",
    VK_DRIVER_FILES: "/absent",
    DENO_WEBGPU_BACKEND: "vulkan",
  };
  const { code, stderr } = await finish(start(["score", ...INPUT, "--backend", "gpu"], { env }));
  assert.match(stderr, /^error: there is no WebGPU adapter\. .*\n$/);
  assert.equal(code, 1);
});

/** Sends a signal once the log matches `cue`, in a search of many rounds. */
async function interrupt(folder, signal, cue) {
  const tree = simulateOutbreak({ tips: 40_000, misplaced: 0.1 });
  const input = folder.write("in.pb", await encode(tree, "mat"));
  const child = start([
    "optimize",
    "-i",
    input,
    "-o",
    folder.path("out.pb"),
    "-r",
    "-1",
    "-s",
    "0",
    "--json",
  ]);
  let log = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (!cue.test(log) && cue.test(log + text)) child.kill(signal);
    log += text;
  }
  return { stdout: await new Response(child.stdout).text(), ...await child.status };
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  linuxTest(`${signal} writes the best tree so far`, async () => {
    using folder = scratch();
    const { code, stdout } = await interrupt(folder, signal, /checkpoints go to/);
    const { stopped, score, startScore } = JSON.parse(stdout);
    assert.deepEqual([code, stopped, folder.list()], [0, "signal", ["in.pb", "out.pb"]]);
    assert.ok(score < startScore);
    assert.equal((await summary("score", "-i", folder.path("out.pb"))).score, score);
  });
}

linuxTest("after a kill, -i resumes from the checkpoint", async () => {
  using folder = scratch();
  await interrupt(folder, "SIGKILL", /checkpoints go to/);
  assert.ok(!folder.list().includes("out.pb"));
  const checkpoint = folder.path("out.checkpoint.pb.gz");
  const resumed = await summary(
    "optimize",
    "-i",
    checkpoint,
    "-o",
    folder.path("out.pb"),
    "--time",
    "0s",
  );
  assert.deepEqual([resumed.stopped, resumed.samples], ["maxSeconds", 40_000]);
  assert.ok(resumed.startScore < (await summary("score", "-i", folder.path("in.pb"))).score);
  assert.equal((await summary("score", "-i", folder.path("out.pb"))).score, resumed.score);
});
