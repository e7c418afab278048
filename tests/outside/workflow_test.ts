import assert from "node:assert/strict";
import { isOnPath } from "../../bench/peers.ts";
import { findAdapter } from "../../gpu/device.ts";
import { readTables } from "../../mod.ts";
import { EXAMPLE, IS_CI, ROOT, run, scratch, summary, testIf } from "../support/environment.ts";

const hasSnakemake = IS_CI || await isOnPath("snakemake");
const canStartSlurm = await isOnPath("sbatch") &&
  await run("unshare", "--net", "--pid", "--fork", "true").then(() => true, () => false);
const snakemake = (
  folder,
) => ["snakemake", "--snakefile", `${ROOT}workflow/Snakefile`, "--directory", folder.path("")];
const sameBytes = async (a, b) =>
  assert.deepEqual(await Deno.readFile(a), await Deno.readFile(b), a);

/** Runs each job of the worked example as one process, and compares. */
async function checkExample(folder) {
  const at = (path) => folder.path(`results/${path}`);
  const [a, b] = ["a", "b"].map(folder.path);
  await summary("simplify", at("population/all.trees"), "--individual", "0-9", "-o", a);
  assert.deepEqual(
    (await readTables(at("simplify/diploid.trees"))).edges.columns,
    (await readTables(a)).edges.columns,
  );
  const sample = [
    "-r",
    at("population/reference.fa"),
    "-v",
    at("simplify/diploid.vcf.gz"),
    "-s",
    "tsk_0",
  ];
  assert.ok(
    (await summary("reads", "simulate", ...sample, "-c", "600", "-1", `${a}.gz`, "-2", `${b}.gz`))
      .variants.applied > 0,
  );
  await sameBytes(at("reads/first_1.fq.gz"), `${a}.gz`);
  await sameBytes(at("reads/first_2.fq.gz"), `${b}.gz`);
  assert.ok(
    (await summary(
      "superstring",
      "verify",
      at("superstring/first.msfa"),
      `${a}.gz`,
      `${b}.gz`,
      "-z",
      "20",
    )).isExact,
  );
  await summary("optimize", "-v", at("simplify/haploid.vcf.gz"), "-o", `${a}.pb.gz`);
  await sameBytes(at("optimize/genotypes.pb.gz"), `${a}.pb.gz`);
  assert.match(await Deno.readTextFile(at("optimize/genotypes.nwk")), /\)\d+:/);
  await summary(
    "blocks",
    "fuse",
    ...[1, 2, 3].map((i) => `${ROOT}examples/sample${i}.g.vcf`),
    "-b",
    "20,30,40",
    "-o",
    `${a}.gz`,
  );
  await sameBytes(at("blocks/cohort.vcf.gz"), `${a}.gz`);
  await summary("blocks", "densify", `${a}.gz`, "-o", `${b}.gz`);
  await sameBytes(at("densify/cohort.vcf.gz"), `${b}.gz`);

  const place = [
    "place",
    "-i",
    at("optimize/outbreak.pb.gz"),
    "-v",
    `${ROOT}examples/outbreak.new.vcf`,
  ];
  await summary(...place, "--no-add", "--table", `${a}.tsv`);
  await sameBytes(at("place/lookup.tsv"), `${a}.tsv`);
  await summary(...place, "--keep-ambiguity", "-o", `${a}.pb.gz`);
  await summary("optimize", "-i", `${a}.pb.gz`, "-o", `${b}.pb.gz`);
  await sameBytes(at("place/today.pb.gz"), `${b}.pb.gz`);
}

testIf(hasSnakemake, "no Snakemake", "the workflows give what single processes do", async () => {
  using folder = scratch();
  await run(...snakemake(folder), "--cores", "4");
  await checkExample(folder);

  const job = { tree: EXAMPLE.newick, vcf: EXAMPLE.vcf, starts: 2 };
  if ((await findAdapter())?.info.isFallbackAdapter) {
    const config = folder.write(
      "gpu.json",
      JSON.stringify({ optimize: { gpu: { ...job, gpu: true } } }),
    );
    await assert.rejects(
      run(...snakemake(folder), "--cores", "4", "--configfile", config),
      /only a software adapter/,
    );
  }
  await run(
    ...snakemake(folder),
    "--cores",
    "4",
    "--configfile",
    folder.write("own.json", JSON.stringify({ optimize: { starts: job } })),
  );
  await summary(
    "optimize",
    "-t",
    job.tree,
    "-v",
    job.vcf,
    "--starts",
    "2",
    "-o",
    folder.path("a.pb.gz"),
  );
  await sameBytes(folder.path("results/optimize/starts.pb.gz"), folder.path("a.pb.gz"));
});

testIf(
  hasSnakemake && canStartSlurm,
  "no Slurm, or no right to start it",
  "they do so through Slurm, though one job is killed part-way and another is stopped for a while",
  async () => {
    using folder = scratch();
    // The first shard of reads to run is made long, and killed once it has begun to write.
    const killer = folder.write(
      "killer.sh",
      `
    if [[ "$*" == *"reads simulate"* ]] && mkdir "$(dirname "$0")/killed" 2>/dev/null; then
      deno run -A "${ROOT}cli.ts" "$@" --coverage 1e7 &
      until compgen -G "results/reads/first/.*.tmp" >/dev/null; do sleep 0.1; done
      scancel --signal=KILL --full "$SLURM_JOB_ID"
      wait
      exit 1
    fi
        # Slurm calls this job STOPPED for some rounds of status checks.
    if [[ "$*" == *"superstring compute"* ]]; then
      echo started >>"$(dirname "$0")/starts"
      touch "$(dirname "$0")/stop-$SLURM_JOB_ID"
      while [ -e "$(dirname "$0")/stop-$SLURM_JOB_ID" ]; do sleep 0.2; done
    fi
    exec deno run -A "${ROOT}cli.ts" "$@"`,
    );
    const stopper = folder.write(
      "stopper.sh",
      `
    (until file=$(compgen -G "$(dirname "$0")/stop-*"); do sleep 0.2; done
      job=\${file##*-}
      scancel --signal=STOP "$job"; sleep 25; squeue --noheader --jobs="$job" --format="was %T"
      scancel --signal=CONT "$job"; rm "$file") &
    "$@" --slurm-init-seconds-before-status-checks 1`,
    );
    const config = folder.write("command.json", JSON.stringify({ command: ["bash", killer] }));
    const flags = [
      "--profile",
      `${ROOT}workflow/profiles/slurm`,
      "--configfile",
      config,
      "--seconds-between-status-checks",
      "1",
    ];
    const log = await run(
      "bash",
      "-c",
      '"$@" 2>&1',
      "bash",
      `${ROOT}workflow/scripts/with_local_slurm.sh`,
      ...["bash", stopper],
      ...snakemake(folder),
      ...flags,
    );
    assert.equal(log.match(/Trying to restart job/g)?.length, 1, log);
    assert.match(log, /was STOPPED/);
    assert.match(log, /runtime=480/);
    assert.equal(await Deno.readTextFile(folder.path("starts")), "started\n");
    await checkExample(folder);
  },
);

testIf(hasSnakemake, "no Snakemake", "the Slurm profile leaves a user's old logs", async () => {
  using folder = scratch();
  for (const name of ["bin", "logs"]) await Deno.mkdir(folder.path(name));
  // The plugin cleans up as it exits, so a Slurm that takes no job is enough.
  for (const name of ["sbatch", "squeue", "sacct", "scontrol", "sinfo", "scancel"]) {
    const script = `#!/bin/sh\necho "slurm 22.05.8"\nexit ${name === "sbatch" ? 1 : 0}\n`;
    await Deno.chmod(folder.write(`bin/${name}`, script), 0o755);
  }
  const logs = ["logs/bwa.log", "notes.log"].map((name) => folder.write(name, "kept"));
  for (const log of logs) await Deno.utime(log, 0, 0);

  const job = { tree: EXAMPLE.newick, vcf: EXAMPLE.vcf };
  const config = folder.write("c.json", JSON.stringify({ optimize: { job } }));
  const path = `PATH=${folder.path("bin")}:${Deno.env.get("PATH")}`;
  const flags = ["--profile", `${ROOT}workflow/profiles/slurm`, "--retries", "0"];
  flags.push("--slurm-init-seconds-before-status-checks", "1");
  await assert.rejects(
    run("env", path, ...snakemake(folder), ...flags, "--configfile", config),
    /Cleaning up SLURM log files/,
  );
  for (const log of logs) assert.equal(await Deno.readTextFile(log), "kept");
});

testIf(
  hasSnakemake,
  "no Snakemake",
  "a config is taken as people type it, or refused by name",
  async () => {
    using folder = scratch();
    const plan = (config) =>
      run(
        ...snakemake(folder),
        "--cores",
        "1",
        "-n",
        "--configfile",
        folder.write("c.yaml", config),
      );
    const planned = await plan(`
simplify: {1: {input: "{checkout}/examples/population.trees"}}
optimize: {B.1.429: {tree: "${EXAMPLE.newick}", vcf: "${EXAMPLE.vcf}", flags: "--effort deep"}}
blocks: {c: {inputs: "{checkout}/examples/*.g.vcf"}}`);
    assert.deepEqual(
      Array.from(planned.matchAll(/^(?:local)?rule (\w+):/gm), ([, rule]) => rule).sort(),
      ["all", "blocks_group", "blocks_join", "blocks_list", "blocks_shard", "optimize", "simplify"],
    );
    await assert.rejects(plan("optimise: {a: {vcf: x}}"), /'optimise'/);
    await assert.rejects(plan("reads: {a: {reference: x, shard: 2}}"), /reads: a: .*'shard'/);
  },
);
