// Every output is known and checked before the work, and is written where and as its name says.
import assert from "node:assert/strict";
import { EXAMPLE, finish, ROOT, scratch, start, summary } from "../../support/environment.ts";

const example = (name) => `${ROOT}examples/${name}`;
const TREE = ["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf];
const runIn = (folder, args) => finish(start(args, { cwd: folder.path("") }));

/** Runs a command whose standard input never ends, so that it can only end before it reads. */
async function runWithoutInput(folder, args) {
  const child = start(args, { cwd: folder.path(""), stdin: "piped" });
  const result = await finish(child);
  await child.stdin.close();
  return result;
}

const OPTIMIZE = "optimize -v -";
const FUSE = "blocks fuse -";
const SIMULATE = "reads simulate -r -";

// A command line, and one of the files that it derives from the names that it is given.
const DERIVED = [
  [`${OPTIMIZE} -o out.nwk -d 3 -b drift`, "drift1.nwk"],
  [`${OPTIMIZE} -o out.nwk -d 3 -b drift`, "drift2.nwk"],
  [`${OPTIMIZE} -o out.nwk -d 1000000000 -b drift`, "drift77.nwk"],
  ["simplify - -o out.txt", "out.mutations.txt"],
  [`${FUSE} -o out.vcf.gz`, "out.vcf.gz.tbi"],
  [`${FUSE} -o out.vcf.gz`, "out.vcf.gz.csi"],
  [`${FUSE} -o out.vcf --shard 1/2`, "out.vcf.shard"],
  [`${FUSE} -o out.vcf --group 1/1`, "out.vcf.shard"],
  [`${SIMULATE} --bam out.bam`, "out.bam.bai"],
  [`${SIMULATE} --bam out.bam`, "out.bam.long-names.txt"],
  [`${SIMULATE} -o out.fq`, "out.fq.long-names.txt"],
  [`${SIMULATE} -1 1.fq -2 2.fq --shard 1/2`, "2.fq.shard"],
];

Deno.test("a derived output that cannot be written is found before any input is read", async () => {
  for (const [line, derived] of DERIVED) {
    using folder = scratch();
    await Deno.mkdir(folder.path(derived));
    const { code, stderr } = await runWithoutInput(folder, line.split(" "));
    assert.deepEqual([code, stderr], [1, `error: cannot write ${derived}: it is a folder\n`]);
    assert.deepEqual(folder.list(), [derived]);
  }
});

Deno.test("a missing folder, or a name that only its index makes too long, is found first", async () => {
  using folder = scratch();
  const cases = [
    [`${OPTIMIZE} -o out.nwk -d 1 -b nodir/x`, /nodir\/x1.nwk: its folder does not exist/],
    [`${OPTIMIZE} -o out.nwk -d 100 -b ${"x".repeat(250)}`, /x100.nwk: File name too long/],
    [`${FUSE} -o ${"x".repeat(248)}.vcf.gz`, /\.tbi: File name too long/],
  ];
  for (const [line, message] of cases) {
    const { code, stderr } = await runWithoutInput(folder, line.split(" "));
    assert.match(stderr, message);
    assert.deepEqual([code, folder.list()], [1, []]);
  }
});

Deno.test("a derived output takes the place of no input and no other output", async () => {
  const cases = [
    ["optimize -t run1.nwk -v - -o out.nwk -d 1 -b run", "run1.nwk", /would replace an input/],
    ["optimize -t run5.nwk -v - -o out.nwk -d 9 -b ./run", "run5.nwk", /would replace an input/],
    [`${OPTIMIZE} -o run5.nwk -d 9 -b run`, "other", /two different things/],
    [`${FUSE} out.vcf.gz.tbi -o out.vcf.gz`, "out.vcf.gz.tbi", /would replace an input/],
    ["blocks fuse --list out.vcf.gz.tbi -o out.vcf.gz", "out.vcf.gz.tbi", /would replace an input/],
    [
      `${SIMULATE} -o a.fq --bed a.fq.long-names.txt`,
      "a.fq.long-names.txt",
      /would replace an input/,
    ],
    [`${SIMULATE} --bam a.bam --truth-vcf a.bam.bai`, "other", /two different things/],
  ];
  for (const [line, input, message] of cases) {
    using folder = scratch();
    folder.write(input, "precious");
    const { code, stderr } = await runWithoutInput(folder, line.split(" "));
    assert.match(stderr, message);
    assert.deepEqual([code, await Deno.readTextFile(folder.path(input))], [2, "precious"]);
  }
});

Deno.test("a checkpoint does not replace an input that is no MAT", async () => {
  using folder = scratch();
  const vcf = await Deno.readTextFile(EXAMPLE.vcf);
  const input = folder.write("out.checkpoint.pb.gz", vcf);
  const { code, stderr } = await runIn(folder, [
    "optimize",
    "-t",
    EXAMPLE.newick,
    "-v",
    input,
    "-s",
    "0",
    "-o",
    "out.nwk",
  ]);
  assert.match(stderr, /warning: no checkpoints: .* would replace an input/);
  assert.deepEqual([code, await Deno.readTextFile(input)], [0, vcf]);
});

Deno.test("a name that promises a format which is not written is refused", async () => {
  using folder = scratch();
  const lines = [
    `${FUSE} -o out.bcf`,
    `${FUSE} -o out.BCF.gz`,
    `${FUSE} -o out.vcf.zst`,
    `${SIMULATE} --bam out.cram`,
    `${SIMULATE} -o out.bam`,
    `${SIMULATE} -o out.fq --truth-vcf out.bcf`,
    "simplify - --vcf out.bcf",
    "simplify - -o out.bcf",
    `${OPTIMIZE} --format newick -o out.nwk.xz`,
    `${OPTIMIZE} -o out.nwk --report out.pdf`,
    "score -i - -o out.pb",
    "superstring compute - -k 9 -o out.msfa.xz",
  ];
  for (const line of lines) {
    const { code, stderr } = await runWithoutInput(folder, line.split(" "));
    assert.match(stderr, /^error: cannot write out\.\S+: "\.\w+" means \w+/, line);
    assert.deepEqual([code, folder.list()], [2, []]);
  }
});

const WRITERS = [
  [["optimize", ...TREE, "-o"], "out.nwk"],
  [["simplify", example("population.trees"), "-o"], "out.trees"],
  [["blocks", "fuse", example("sample1.g.vcf"), "-o"], "out.vcf.gz"],
  [["superstring", "compute", example("reference.fa"), "-k", "9", "-o"], "out.msfa"],
  [["reads", "simulate", "-r", example("reference.fa"), "--bam"], "out.bam"],
];

Deno.test("an output keeps its mode, and follows links to a file that is not there yet", async () => {
  for (const [command, name] of WRITERS) {
    using folder = scratch();
    // The second link is relative to a folder that is reached through a link itself.
    await Deno.mkdir(folder.path("disk/deep"), { recursive: true });
    await Deno.symlink("disk/deep", folder.path("shortcut"));
    await Deno.symlink("../target", folder.path("disk/deep/link"));
    await Deno.symlink("shortcut/link", folder.path(name));
    const target = folder.path("disk/target");
    await summary(...command, folder.path(name));
    assert.ok((await Deno.lstat(folder.path(name))).isSymlink);
    assert.ok((await Deno.lstat(target)).size > 100);

    // Any usual umask would take bits from this mode.
    await Deno.chmod(target, 0o666);
    await summary(...command, folder.path(name));
    assert.equal((await Deno.stat(target)).mode & 0o777, 0o666);
  }
});

Deno.test("two names of one file that is not there yet are found to be the same", async () => {
  using folder = scratch();
  await Deno.symlink("tree.nwk", folder.path("link.html"));
  const { code, stderr } = await runIn(folder, [
    "optimize",
    ...TREE,
    "-o",
    "tree.nwk",
    "--report",
    "link.html",
  ]);
  assert.deepEqual([code, stderr], [2, "error: link.html is named for two different things\n"]);
});
