import { writeTree } from "../core/parsimony/io/write_tree.ts";
import { encodeText } from "../core/runtime/io/chunks.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { generateGvcf, randomBases } from "./generate_gvcf.ts";
import { commandIn, measure, type Measured, ratio, REPOSITORY, seconds, table } from "./measure.ts";
import { DEEP_TREE, hasPublicData } from "./public_trees.ts";
import { writeSample } from "./reads.ts";
import { simulatePandemic, virusShape } from "./simulate_pandemic.ts";

const INDEXES = [1, 2, 3, 4];
/** How many times quicker than the release the serial steps of a million tips must be. */
const SERIAL_TARGET = targetBesideBaseline({ "419e850": 1.5 });

/** A job in one process, and the same divided: its shards, and the steps that cannot be divided. */
interface Divided {
  readonly whole: Measured;
  readonly shards: Measured[];
  readonly serial: Measured[];
}

const run = (...args: string[]): Promise<Measured> => measure(commandIn(REPOSITORY, args));
const total = (runs: readonly Measured[]): { seconds: number } => ({
  seconds: runs.reduce((sum, run) => sum + run.seconds, 0),
});
const partPaths = (folder: string, extension: string): string[] =>
  INDEXES.map((index) => `${folder}/${index}.${extension}`);

/** Runs a command once for each part that `flag` can name. */
function runParts(
  args: string[],
  flag: string,
  outputs: string[],
  root: string = REPOSITORY,
): Promise<Measured[]> {
  return Array.fromAsync(
    INDEXES,
    (index) =>
      measure(
        commandIn(root, [...args, flag, `${index}/${INDEXES.length}`, "-o", outputs[index - 1]]),
      ),
  );
}

/** Runs each job whole, and then its shards one after another. */
export async function shardOverhead(folder: string): Promise<void> {
  const row = table(
    "Shards, one after another",
    ...["Job", "Whole", "Shards", "Their sum", "The longest", "A shard's MiB"],
    ...["Serial steps", "Their MiB", "Overhead per shard"],
  );
  const peak = (runs: Measured[]): number => Math.max(...runs.map((run) => run.memory));
  const show = (label: string, { whole, shards, serial }: Divided): void => {
    const longest = shards.reduce((a, b) => b.seconds > a.seconds ? b : a);
    const overhead = (total([...shards, ...serial]).seconds - whole.seconds) / shards.length;
    row(
      ...[label, seconds(whole), shards.length, seconds(total(shards)), seconds(longest)],
      ...[peak(shards), seconds(total(serial)), peak(serial), seconds({ seconds: overhead })],
    );
  };
  show("reads, a million pairs", await divideReads(folder));
  show("blocks, 400 samples", await divideBlocks(folder));
  const million = `${folder}/tree.pb`;
  await writeTree(simulatePandemic(virusShape(1_000_000)).tree, million);
  const now = await divideSearch(folder, million);
  const then = await runRounds(await checkOut(BASELINE, folder), folder, million);
  show("optimize, a million simulated tips", now);
  if (await hasPublicData()) {
    show("optimize, public-2021-03-18.binary", await divideSearch(folder, DEEP_TREE));
  }
  const [ours, theirs] = [total(now.serial), total(then.serial)];
  console.log(
    `\nThe serial steps of a million tips take ${seconds(ours)}, and ${seconds(theirs)} at ` +
      `${BASELINE}: ${ratio(theirs, ours, SERIAL_TARGET)}`,
  );
}

async function divideReads(folder: string): Promise<Divided> {
  await writeSample(folder);
  const sample = ["-r", `${folder}/ref.fa`, "-v", `${folder}/calls.vcf`];
  const simulate = ["reads", "simulate", ...sample, "-n", "1000000"];
  const parts = partPaths(folder, "fq.gz");
  const output = ["-o", `${folder}/all.fq.gz`];
  return {
    whole: await run(...simulate, ...output),
    shards: await runParts(simulate, "--shard", parts),
    serial: [await run("shards", "join", ...parts, ...output)],
  };
}

/** By groups of samples, and then by regions. */
async function divideBlocks(folder: string): Promise<Divided> {
  const genome = randomBases(100_000, 1);
  const gvcfs = Array.from({ length: 400 }, (_, i) => `${folder}/s${i}.vcf`);
  for (const [i, path] of gvcfs.entries()) {
    const text = generateGvcf(`s${i}`, genome, i).join("\n");
    await writeOutputs([{ destination: path, chunks: encodeText([text, "\n"]) }]);
  }
  const fuse = ["blocks", "fuse", "-b", "20,30,40"];
  const output = ["-o", `${folder}/all.vcf.gz`];
  const groups = partPaths(folder, "group.vcf.gz");
  const parts = partPaths(folder, "vcf.gz");
  return {
    whole: await run(...fuse, ...gvcfs, ...output),
    shards: [
      ...await runParts([...fuse, ...gvcfs], "--group", groups),
      ...await runParts([...fuse, ...groups], "--shard", parts),
    ],
    serial: [await run("shards", "join", ...parts, ...output)],
  };
}

function optimizeArguments(folder: string, tree: string): string[] {
  return ["optimize", "-i", tree, "-o", `${folder}/out.pb`, "--backend", "cpu"];
}

async function divideSearch(folder: string, tree: string): Promise<Divided> {
  const whole = await run(...optimizeArguments(folder, tree));
  return { whole, ...await runRounds(REPOSITORY, folder, tree) };
}

/**
 * With the copy of coppice in `root`. Each step is given the moves of all rounds, as any takes
 * them.
 */
async function runRounds(
  root: string,
  folder: string,
  tree: string,
): Promise<Omit<Divided, "whole">> {
  const round = `${folder}/next.round`;
  const moves: string[] = [];
  const job: Omit<Divided, "whole"> = { shards: [], serial: [] };
  // A step that replaced the output would wait for it to reach the disk.
  await Deno.remove(`${folder}/out.pb`);
  while (true) {
    const given = moves.length > 0 ? ["--moves", ...moves] : [];
    const step = await measure(
      commandIn(root, [...optimizeArguments(folder, tree), "--next-round", round, ...given]),
    );
    job.serial.push(step);
    if (!JSON.parse(step.stdout).nextRound) return job;
    const found = partPaths(folder, `${moves.length}.moves`);
    const search = ["shards", "search", round, "--backend", "cpu"];
    job.shards.push(...await runParts(search, "--shard", found, root));
    moves.push(...found);
    await Deno.remove(round);
  }
}
