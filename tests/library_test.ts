// What the five tools have in common as a library.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import manifest from "../deno.json" with { type: "json" };
import * as coppice from "../mod.ts";
import { listExports } from "./release/surface.ts";
import { EXAMPLE, finish, ROOT, run, scratch, start, summary } from "./support/environment.ts";
import { bytes, drain } from "./support/properties.ts";

const example = (name) => `${ROOT}examples/${name}`;
const REFERENCE = example("reference.fa");
const GVCFS = [example("sample1.g.vcf"), example("sample2.g.vcf")];
const one = { threads: 1 };

const tree = await coppice.readTree(EXAMPLE);
const population = await coppice.readTables(example("population.trees"));
const { tables } = await coppice.simplify(population, {
  samples: [0, 1, 2, 3],
  recordProvenance: false,
});
const superstring = await coppice.computeSuperstring(REFERENCE, { ...one, k: 9 });
const FEW_READS = { ...one, count: 50 };

const SIMPLIFY = ["simplify", example("population.trees"), "-s", "0-3", "--no-record-provenance"];
const SIMULATE = ["reads", "simulate", "-r", REFERENCE, "-v", GVCFS[0], "-n", "50"];
const simulate = (destinations, options) =>
  coppice.writeReads(REFERENCE, destinations, { ...FEW_READS, vcf: GVCFS[0], ...options });

/**
 * A file name, a writer of it, and the command line that writes the same, less its output's name.
 */
const WRITERS = [
  ["tree.nwk", (to, options) => coppice.writeTree(tree, to, options)],
  ["tables.trees", (to, options) => coppice.writeTables(tables, to, options), [...SIMPLIFY, "-o"]],
  ["genotypes.vcf", (to, options) => coppice.writeGenotypes(tables, to, options), [
    ...SIMPLIFY,
    "--vcf",
  ]],
  [
    "local.nwk",
    (to, options) => coppice.writeLocalTree(tables, to, { position: 9, ...options }),
    [...SIMPLIFY, "--newick", "9", "-o"],
  ],
  [
    "cohort.vcf",
    (to, options) => coppice.writeBlocks(GVCFS, to, { ...one, bands: [20], ...options }),
    ["blocks", "fuse", ...GVCFS, "-b", "20", "-o"],
  ],
  ["sample.cbi", (to, options) => coppice.writeBlockIndex(GVCFS[0], to, options), [
    "blocks",
    "index",
    GVCFS[0],
    "-o",
  ]],
  [
    "reference.msfa",
    (to, options) =>
      coppice.writeSuperstring(superstring, to, {
        dataset: REFERENCE,
        mask: "min-runs",
        ...options,
      }),
    ["superstring", "compute", REFERENCE, "-k", "9", "-o"],
  ],
  ["reads.fq", (fastq, options) => simulate({ fastq }, options), [...SIMULATE, "-o"]],
  ["truth.bam", (bam, options) => simulate({ bam }, options), [...SIMULATE, "--bam"]],
];

for (const [name, write, command] of WRITERS) {
  Deno.test(`${name}: a path, a URL, a stream and the command get the same bytes`, async () => {
    using folder = scratch();
    await write(folder.path(name));
    const expected = await Deno.readFile(folder.path(name));
    assert.ok(expected.length > 20);

    await write(pathToFileURL(folder.path(`url-${name}`)));
    assert.deepEqual(await Deno.readFile(folder.path(`url-${name}`)), expected);

    const chunks = [];
    let isClosed = false;
    await write(
      new WritableStream({
        write(chunk) {
          chunks.push(chunk);
        },
        close() {
          isClosed = true;
        },
      }),
    );
    assert.deepEqual([await drain(chunks), isClosed], [expected, true]);

    if (!command) return;
    await summary(...command, folder.path(`command-${name}`));
    assert.deepEqual(await Deno.readFile(folder.path(`command-${name}`)), expected);
  });

  Deno.test(`${name}: an abort or a wrong name leaves what was there`, async () => {
    using folder = scratch();
    const path = folder.write(name, "earlier");
    const reason = new Error("stopped");
    await assert.rejects(
      write(path, { signal: AbortSignal.abort(reason) }),
      (error) => error === reason,
    );
    await assert.rejects(write(folder.path("out.cram")), {
      name: "UsageError",
      message: /means CRAM/,
    });
    await assert.rejects(write(folder.path(`absent/${name}`)), { name: "InputError" });
    assert.deepEqual([folder.list(), await Deno.readTextFile(path)], [[name], "earlier"]);
  });
}

Deno.test("a stream that a failed writer leaves is aborted, and not closed", async () => {
  const { readable, writable } = new TransformStream();
  const damaged = bytes(`${await Deno.readTextFile(GVCFS[0])}chr1\tx\n`);
  const [writing, reading] = await Promise.allSettled([
    coppice.writeBlocks(damaged, writable, one),
    drain(readable),
  ]);
  assert.match(writing.reason.message, /has only 2 columns/);
  assert.match(reading.reason.message, /incomplete/);
});

Deno.test("every export path has the errors and the shared types", async () => {
  const listed = await listExports(ROOT);
  for (
    const [path, file] of Object.entries(manifest.exports).filter(([path]) => path !== "./cli")
  ) {
    const entry = await import(`.${file}`);
    for (const name of ["CoppiceError", "InputError", "UsageError", "BackendError"]) {
      assert.equal(entry[name], coppice[name]);
      assert.equal(entry[name].name, name);
    }
    for (const name of ["DataSource", "Destination", "Progress", "TaskOptions", "Warning"]) {
      assert.ok(listed.includes(`${path} ${name}`), `${path} lacks ${name}`);
    }
  }
});

const TASKS = {
  readTree: (options) => coppice.readTree(EXAMPLE, options),
  optimize: (options) => coppice.optimize(tree, { ...one, ...options }),
  scoreTrees: (options) => coppice.scoreTrees([tree], { ...one, ...options }),
  readTables: (options) => coppice.readTables(example("population.trees"), options),
  simplify: (options) => coppice.simplify(population, options),
  blockStats: (options) => coppice.blockStats(GVCFS, { ...one, ...options }),
  indexBlocks: (options) => coppice.indexBlocks(GVCFS[0], options),
  computeSuperstring: (options) =>
    coppice.computeSuperstring(REFERENCE, { ...one, k: 9, ...options }),
  readSuperstring: (options) => coppice.readSuperstring(bytes(">s\nACgt\n"), options),
  writeReads: (options) => simulate({ fastq: new WritableStream() }, options),
  learnReadModel: (options) => coppice.learnReadModel(bytes("@r\nAC\n+\nI5\n"), options),
};

Deno.test("every tool's progress has a stage, and the share of it that is done", async () => {
  for (const [name, task] of Object.entries(TASKS)) {
    const events = [];
    await task({ onProgress: (progress) => events.push(progress) });
    assert.ok(events.some(({ done }) => done !== undefined), name);
    for (const { stage, done = 0 } of events) {
      assert.ok(stage.length > 0 && done >= 0 && done <= 1, name);
    }
  }
});

Deno.test("every tool's warnings have a kind and a message", async () => {
  const twoSites = new coppice.Tables(9);
  for (const position of [1, 1]) twoSites.sites.add({ position, ancestralState: "A" });
  const otherLength = bytes((await Deno.readTextFile(GVCFS[0])).replace(/length=\d+/, "length=1"));
  const noBlocks = bytes((await Deno.readTextFile(GVCFS[0])).replace(/^[^#].*\n/gm, ""));
  const cases = {
    samplesNotInTree: (options) =>
      coppice.readTree({ ...EXAMPLE, newick: bytes("(sample_1,sample_2);") }, options),
    outgroupNotClade: (options) =>
      coppice.optimizeBatch([tree], {
        ...one,
        starts: 2,
        outgroup: ["sample_12", "sample_99"],
        ...options,
      }),
    sitesMerged: (options) => coppice.simplify(twoSites, options),
    noBlocks: (options) => drain(coppice.fuseToVcf(noBlocks, { ...one, ...options })),
    contigLengthDiffers: (options) =>
      simulate({ fastq: new WritableStream() }, { vcf: otherLength, ...options }),
  };
  for (const [kind, task] of Object.entries(cases)) {
    const warnings = [];
    await task({ onWarn: (warning) => warnings.push(warning) });
    assert.deepEqual(warnings.map((warning) => warning.kind), [kind]);
    assert.match(warnings[0].message, /\w+ \w+/);
  }
});

Deno.test("a call that has ended leaves no listener on its signal, and no timer", async () => {
  // Under Deno, a listener on such a signal keeps the process alive until its time is up.
  const program = `
    import * as coppice from "${pathToFileURL(`${ROOT}mod.ts`)}";
    const options = { signal: AbortSignal.timeout(3_600_000), maxSeconds: 3600, threads: 2 };
    const { signal } = options;
    const nowhere = () => new WritableStream();
    const tree = await coppice.readTree(${JSON.stringify(EXAMPLE)}, options);
    const matrix = await coppice.readTree({ alignment: ${JSON.stringify(example("beetles.nex"))} });
    for (const start of [tree, matrix]) {
      await coppice.optimize(start, options);
      await coppice.optimizeBatch([start], { ...options, starts: 2, bootstrap: 2, maxTrees: 2 });
      await coppice.bootstrapShard(start, nowhere(), { signal, replicates: 1, shard: { index: 1, count: 1 } });
      await coppice.optimize(start, { ...options, outgroup: ["nobody"] }).catch(() => {});
    }
    await coppice.optimizeInRounds(tree, { signal, nextRound: nowhere() });
    await coppice.place(tree, { vcf: ${JSON.stringify(example("outbreak.new.vcf"))} }, options);
    await coppice.writeTree(tree, nowhere(), options);
    await coppice.simplify(await coppice.readTables(${
    JSON.stringify(example("population.trees"))
  }, options), options);
    await coppice.writeBlocks(${JSON.stringify(GVCFS)}, nowhere(), options);
    await coppice.computeSuperstring(${JSON.stringify(REFERENCE)}, { ...options, k: 9 });
    await coppice.writeReads(${
    JSON.stringify(REFERENCE)
  }, { bam: nowhere() }, { ...options, count: 9 });

    // This timer does not keep the process alive, so it fires only if something else does.
    Deno.unrefTimer(setTimeout(() => Deno.exit(1), 5000));
    console.log("ended");`;
  assert.equal(
    await run(Deno.execPath(), "eval", "--config", `${ROOT}deno.json`, program),
    "ended\n",
  );
});

Deno.test("disposing of a backend stops its workers", async () => {
  using folder = scratch();
  // A worker that is left running would keep the process alive.
  const script = folder.write(
    "use.ts",
    `
    import { openBackend, optimizeBatch, readTree } from ${
      JSON.stringify(import.meta.resolve("../mod.ts"))
    };
    using backend = await openBackend("auto", { threads: 3 });
    const tree = await readTree(${JSON.stringify({ vcf: EXAMPLE.vcf })});
    console.log((await optimizeBatch([tree], { backend, starts: 4 })).scores.length);`,
  );
  assert.equal(
    await run(Deno.execPath(), "run", "-A", "--config", `${ROOT}deno.json`, script),
    "4\n",
  );
});

Deno.test("disposing of a stream of results closes its input, even while a reader holds it", async () => {
  const content = await Deno.readFile(GVCFS[0]);
  const more = (i) => bytes(`contig${i}\t1\t.\tA\t<*>\t.\t.\tEND=9\tGT\t0/0\n`.padEnd(4096, "\n"));
  for (const open of [coppice.readBlocks, coppice.fuseBlocks, coppice.fuseToVcf]) {
    let pulls = 0;
    const cancelled = Promise.withResolvers();
    const endless = new ReadableStream({
      pull: (controller) => controller.enqueue(pulls++ === 0 ? content : more(pulls)),
      cancel: () => cancelled.resolve(true),
    });
    {
      await using results = open(endless, { ...one, maxMemory: 1 << 16 });
      assert.equal((await results.getReader().read()).done, false);
    }
    assert.ok(await cancelled.promise);
  }

  const reads = coppice.simulateReads(REFERENCE, { coverage: 1e6, threads: 2 });
  const reader = reads.getReader();
  await reader.read();
  await reads[Symbol.asyncDispose]();
  assert.equal((await reader.read()).done, true);
});

// A call, and its message; then the same fault on the command line, and its message.
const BAD_OPTIONS = [
  [
    () => coppice.optimize(tree, { maxRounds: 1.5 }),
    "maxRounds is 1.5, and must be a whole number of at least 0.",
    ["optimize", "-i", "x", "-o", "-", "-N", "1.5"],
    "--max-iterations is 1.5, and must be a whole number of at least 0.",
  ],
  [
    () => coppice.openBackend("tpu"),
    'backend is "tpu", and must be "auto", "cpu", "gpu" or "hardware".',
    ["score", "-i", "x", "--backend", "tpu"],
    '--backend is "tpu", and must be "auto", "cpu", "gpu" or "hardware".',
  ],
  [
    () => coppice.readTree({ newick: EXAMPLE.newick }),
    "give one source of genotypes: vcf, maple or alignment",
    ["score", "-t", EXAMPLE.newick],
    "give one source of genotypes: -v, -D or --alignment",
  ],
  [
    () => coppice.writeGenotypes(tables, "-", { contig: "#1" }),
    'contig is "#1", and must be a name that a VCF allows for a contig.',
    [...SIMPLIFY, "--vcf", "-", "--contig", "#1"],
    '--contig is "#1", and must be a name that a VCF allows for a contig.',
  ],
  [
    () => coppice.writeBlocks(GVCFS, "-", { maxLength: 10 }),
    "maxLength needs reference, for the first base of each piece.",
    ["blocks", "fuse", ...GVCFS, "-o", "-", "--max-length", "10"],
    "--max-length needs --reference, for the first base of each piece.",
  ],
  [
    () => coppice.computeSuperstring(REFERENCE, { k: 9, extensionPenalty: 0 }),
    "extensionPenalty is 0, and must be a number above 0.",
    ["superstring", "compute", REFERENCE, "-k", "9", "--extension-penalty", "0"],
    "--extension-penalty is 0, and must be a number above 0.",
  ],
  [
    () => coppice.computeSuperstring(REFERENCE, {}),
    "k is missing, and must be a whole number from 1 to 127.",
    ["superstring", "compute", REFERENCE, "-k", "128"],
    "-k is 128, and must be a whole number from 1 to 127.",
  ],
  [
    () => simulate({ fastq: "-" }, { readLength: 0 }),
    "readLength is 0, and must be a whole number from 1 to 1000000.",
    [...SIMULATE, "-o", "-", "-l", "0"],
    "--read-length is 0, and must be a whole number from 1 to 1000000.",
  ],
  [
    () => simulate({ read1: "-" }),
    "give both read1 and read2, or fastq for one file of pairs",
    [...SIMULATE, "-1", "-"],
    "give both -1 and -2, or -o for one file of pairs",
  ],
];

Deno.test("the library names its options, and the command its flags", async () => {
  for (const [call, message, args, commandMessage] of BAD_OPTIONS) {
    await assert.rejects(call, { name: "UsageError", message });
    const { code, stderr } = await finish(start(args));
    assert.deepEqual([code, stderr], [2, `error: ${commandMessage}\n`]);
  }
});
