/** The working tree beside the last release: the same commands, in turns, on the same inputs. */
import { createHash } from "node:crypto";
import { BASELINE, checkOut } from "./baseline.ts";
import { writeRepeatedGvcf } from "./blocks.ts";
import {
  commandIn,
  measure,
  type Measured,
  medians,
  REPOSITORY,
  seconds,
  table,
  verdict,
  words,
} from "./measure.ts";
import { DATA, LARGE_TREES } from "./public_trees.ts";
import { writeSample } from "./reads.ts";
import { writeUnsorted } from "./simplify.ts";
import { wrightFisher } from "./wright_fisher.ts";

const REPEATS = 5;

/** A command line. Its words that start with `out.` name outputs. */
type Workload = readonly [label: string, args: readonly string[]];

/** Times each workload with both versions, and compares all the files that they write. */
export async function besideRelease(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const outputs = `${folder}/outputs`;
  const row = table(
    `The working tree beside ${BASELINE}, medians of ${REPEATS}`,
    ...["Workload", "Release", "Now", "Time ratio", "Release's MiB", "MiB", "Same bytes"],
  );
  for (const [label, args] of await writeWorkloads(folder)) {
    const placed = args.map((arg) => arg.startsWith("out.") ? `${outputs}/${arg}` : arg);
    const digests = new Set<string>();
    const runIn = async (root: string): Promise<Measured> => {
      await Deno.mkdir(outputs);
      const run = await measure(commandIn(root, placed));
      digests.add(await digestOfFolder(outputs));
      await Deno.remove(outputs, { recursive: true });
      return run;
    };
    const [then, now] = await medians(REPEATS, [() => runIn(baseline), () => runIn(REPOSITORY)]);
    const timeRatio = (now.seconds / then.seconds).toFixed(2);
    // A release's search may take another path, and find another tree.
    const isSame = digests.size === 1;
    const sameBytes = args[0] === "optimize" && !isSame ? "another tree" : verdict(isSame);
    row(label, seconds(then), seconds(now), timeRatio, then.memory, now.memory, sameBytes);
  }
}

async function digestOfFolder(folder: string): Promise<string> {
  const names = await Array.fromAsync(Deno.readDir(folder), ({ name }) => name);
  const hash = createHash("sha256");
  for (const name of names.sort()) {
    hash.update(name);
    const file = await Deno.open(`${folder}/${name}`);
    for await (const chunk of file.readable) hash.update(chunk);
  }
  return hash.digest("hex");
}

/** Writes the generated inputs into `folder`. Each workload is bounded by work, not by time. */
async function writeWorkloads(folder: string): Promise<Workload[]> {
  const gvcf = `${folder}/in.vcf`;
  const tables = `${folder}/in.trees`;
  await writeRepeatedGvcf(gvcf);
  await writeUnsorted(tables, wrightFisher(10_000, 200));
  await writeSample(folder);

  const optimize = (label: string, inputs: readonly string[], flags: string): Workload => [
    `optimize, ${label}`,
    ["optimize", ...inputs, ...words(`--backend cpu ${flags}`)],
  ];
  const example = `${REPOSITORY}/examples/outbreak`;
  const usher = `${DATA}/trees/B.1.429-2k`;
  const zilla = ["--alignment", `${DATA}/alignments/zilla500.phy`];
  const cohortFolder = `${DATA}/gvcf/cohort_1kg_chr22`;
  const cohort = await Array.fromAsync(
    Deno.readDir(cohortFolder),
    ({ name }) => `${cohortFolder}/${name}`,
  );
  const fuse = words("blocks fuse -b 20,30,40");
  const compute = words("superstring compute -k 31 -o out.msfa");
  const simulate = ["reads", "simulate", "-r", `${folder}/ref.fa`, "-v", `${folder}/calls.vcf`];
  return [
    optimize("the example", ["-t", `${example}.nwk`, "-v", `${example}.vcf`], "-o out.nwk"),
    optimize("a MAT and a VCF", ["-i", `${usher}.usher.pb`, "-v", `${usher}.vcf.gz`], "-o out.pb"),
    ...LARGE_TREES.map(({ name, inputs }) => optimize(name, inputs, "-o out.pb")),
    optimize("Zilla", zilla, "-o out.nwk"),
    ["simplify, unsorted", ["simplify", tables, ...words("--no-record-provenance -o out.trees")]],
    ["blocks, text", [...fuse, gvcf, "-o", "out.vcf"]],
    ["blocks, BGZF", [...fuse, `${gvcf}.gz`, "-o", "out.vcf.gz"]],
    ["blocks, a cohort", [...fuse, ...cohort.sort(), "-o", "out.vcf.gz"]],
    ["superstring, spneumoniae", [...compute, `${DATA}/kmers/spneumoniae.fa.gz`]],
    ["superstring, sars2_genbank", [...compute, `${DATA}/kmers/sars2_genbank.fa.gz`]],
    ["reads, FASTQ", [...simulate, ...words("-n 1000000 -1 out.1.fq -2 out.2.fq")]],
    ["reads, with BAM", [...simulate, ...words("-n 500000 -o out.fq --bam out.bam")]],
  ];
}
