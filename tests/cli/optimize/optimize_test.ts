import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { progressLine } from "../../../cli/shared/reporter.ts";
import { simulateOutbreak } from "../../../core/parsimony/io/simulate_outbreak.ts";
import { decodeMat } from "../../reference/mat.ts";
import {
  coppice,
  EXAMPLE,
  finish,
  ROOT,
  scratch,
  start,
  summary,
  testIf,
} from "../../support/environment.ts";
import { matOf } from "../../support/mats.ts";
import { encode } from "../../support/trees.ts";

const INPUT = ["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf];

Deno.test("optimize lowers the example's score, and both outputs have that score", async () => {
  using folder = scratch();
  const mat = folder.path("out.pb.gz");
  const newick = folder.path("out.nwk");
  const result = await summary("optimize", ...INPUT, "-o", mat, "-o", newick, "-s", "0");
  assert.ok(result.score < result.startScore && result.moves > 0 && result.seconds > 0);
  const { phases, serialShare } = result;
  for (const phase of ["starting", "reading", "indexing", "searching", "editing", "writing"]) {
    assert.ok(phase in phases, phase);
  }
  const total = Object.values(phases).reduce((sum, seconds) => sum + seconds);
  assert.ok(total >= result.seconds - 0.01);
  // So small a tree starts no worker.
  assert.equal(serialShare, 1);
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
      [[...INPUT, "-o", folder.path("out.pb/x.nwk")], /cannot write .*x\.nwk/],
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
      [["optimize", ...INPUT, "-o", "out.bcf"], /means BCF/],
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

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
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

linuxTest("under nohup, SIGHUP does not stop the search", async () => {
  using folder = scratch();
  const tree = simulateOutbreak({ tips: 10_000, misplaced: 0.1 });
  const input = folder.write("in.pb", await encode(tree, "mat"));
  const command = ["optimize", "-i", input, "-o", folder.path("out.pb"), "-r", "-1", "--json"];
  const args = [Deno.execPath(), "run", "-A", `${ROOT}cli.ts`, ...command];
  const options = { args, stdin: "null", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command("nohup", options).spawn();
  let isSent = false;
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (isSent || !text.includes("round 1")) continue;
    child.kill("SIGHUP");
    isSent = true;
  }
  const { stopped } = await new Response(child.stdout).json();
  assert.deepEqual([isSent, stopped, (await child.status).code], [true, "converged", 0]);
});

Deno.test("an unknown name is a MAT, and its folder is made unless the run fails", async () => {
  using folder = scratch();
  const names = ["tree.pb.opt.gz", "tree.pb_optimised", "new/deeper/out.pb"];
  const { score } = await summary(
    "optimize",
    ...INPUT,
    ...names.flatMap((name) => ["-o", folder.path(name)]),
  );
  for (const name of names) {
    assert.equal(decodeMat(await Deno.readFile(folder.path(name))).mutations.flat().length, score);
  }
  const { code } = await coppice(
    "optimize",
    "-i",
    folder.path("absent.pb"),
    "-o",
    folder.path("a/b/out.pb"),
  );
  assert.deepEqual([code, folder.list()], [1, ["new", "tree.pb.opt.gz", "tree.pb_optimised"]]);
});

Deno.test("the summary and the report tell of a moved root and of changed clades", async () => {
  using folder = scratch();
  const input = folder.write(
    "in.pb",
    matOf("(o[A9C],p[A8C],(x[A7C],r[C1A C2A])[C3A|X])[A1C A2C A3C];"),
  );
  const args = ["optimize", "-i", input, "-o", folder.path("out.pb")];
  const kept = await summary(...args);
  assert.deepEqual([kept.rootMoved, kept.cladeChanges, kept.warnings], [false, 0, []]);

  const moved = await summary(...args, "--move-root");
  assert.ok(moved.rootMoved && moved.score < kept.score && moved.cladeChanges > 0);
  const { stderr } = await coppice(...args, "--move-root", "--report", folder.path("r.html"));
  assert.match(
    stderr,
    new RegExp(`warning: the root moved[^]*${moved.cladeChanges} samples changed clade`),
  );
  assert.match(
    await Deno.readTextFile(folder.path("r.html")),
    new RegExp(`changed clade</dt><dd>${moved.cladeChanges}<`),
  );
});

Deno.test("a progress line keeps its bar and its percentage in a narrow terminal", () => {
  const text = "iteration 1234, score 12,345,678, 1,234,567 moves";
  for (const width of [30, 59, 79]) {
    const line = progressLine(text, 0.5, width);
    assert.ok(line.length <= width);
    assert.match(line, /^iteration 1234.*█{4,}░{4,} {2}50%$/);
  }
  assert.match(progressLine("round 2, score 295,031, 12,345 moves", 1, 59), /moves {2}█+ 100%$/);
});
