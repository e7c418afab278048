import { writeTree } from "../core/parsimony/io/write_tree.ts";
import { simulateOutbreak } from "../core/parsimony/simulate.ts";
import { encodeText, writeOutputs } from "../core/runtime/output.ts";
import { generateGvcf, randomBases } from "./generate_gvcf.ts";
import { coppiceCommand, measure, type Measured, seconds, table } from "./measure.ts";
import { writeSample } from "./reads.ts";

const SHARDS = 4, INDEXES = [1, 2, 3, 4];

const run = (...args: string[]): Promise<Measured> => measure(coppiceCommand(...args));
const total = (runs: readonly Measured[]): { seconds: number } => ({
  seconds: runs.reduce((sum, run) => sum + run.seconds, 0),
});

/** Runs each job whole, and then its shards one after another. */
export async function shardOverhead(folder: string): Promise<void> {
  const row = table(
    `${SHARDS} shards, one after another`,
    ...[
      "Job",
      "Whole",
      "Shards",
      "Their sum",
      "The longest",
      "Peak MiB",
      "Serial steps",
      "Overhead per shard",
    ],
  );
  const show = (label: string, whole: Measured, shards: Measured[], serial: Measured[]): void => {
    const longest = shards.reduce((a, b) => b.seconds > a.seconds ? b : a),
      memory = Math.max(...shards.map((run) => run.memory));
    const overhead = {
      seconds: (total([...shards, ...serial]).seconds - whole.seconds) / shards.length,
    };
    row(
      label,
      seconds(whole),
      shards.length,
      seconds(total(shards)),
      seconds(longest),
      memory,
      seconds(total(serial)),
      seconds(overhead),
    );
  };
  const each = (make: (part: string, index: number) => string[]): Promise<Measured[]> =>
    Array.fromAsync(INDEXES, (index) => run(...make(`${index}/${SHARDS}`, index)));
  const paths = (extension: string): string[] =>
    INDEXES.map((index) => `${folder}/${index}.${extension}`);

  await writeSample(folder);
  const reads = [
      "reads",
      "simulate",
      "-r",
      `${folder}/ref.fa`,
      "-v",
      `${folder}/calls.vcf`,
      "-n",
      "1000000",
    ],
    fastq = ["-o", `${folder}/all.fq.gz`];
  show(
    "reads, a million pairs",
    await run(...reads, ...fastq),
    await each((part, i) => [...reads, "--shard", part, "-o", paths("fq.gz")[i - 1]]),
    [await run("shards", "join", ...paths("fq.gz"), ...fastq)],
  );

  const genome = randomBases(100_000, 1),
    gvcfs = Array.from({ length: 400 }, (_, i) => `${folder}/s${i}.vcf`);
  for (const [i, path] of gvcfs.entries()) {
    await writeOutputs([{
      path,
      chunks: encodeText([generateGvcf(`s${i}`, genome, i).join("\n"), "\n"]),
    }]);
  }
  const fuse = ["blocks", "fuse", "-b", "20,30,40"], cohort = ["-o", `${folder}/all.vcf.gz`];
  show("blocks, 400 samples: groups, then regions", await run(...fuse, ...gvcfs, ...cohort), [
    ...await each((
      part,
      i,
    ) => [...fuse, ...gvcfs, "--group", part, "-o", paths("group.vcf.gz")[i - 1]]),
    ...await each((
      part,
      i,
    ) => [...fuse, ...paths("group.vcf.gz"), "--shard", part, "-o", paths("vcf.gz")[i - 1]]),
  ], [await run("shards", "join", ...paths("vcf.gz"), ...cohort)]);

  await writeTree(simulateOutbreak({ tips: 300_000 }), `${folder}/tree.pb`);
  const optimize = [
      "optimize",
      "-i",
      `${folder}/tree.pb`,
      "-o",
      `${folder}/out.pb`,
      "--backend",
      "cpu",
    ],
    round = `${folder}/next.round`;
  const whole = await run(...optimize),
    searches: Measured[] = [],
    applies: Measured[] = [],
    moves: string[] = [];
  for (let number = 1;; number++) {
    applies.push(
      await run(
        ...optimize,
        "--next-round",
        round,
        ...moves.length > 0 ? ["--moves", ...moves] : [],
      ),
    );
    if (!JSON.parse(applies.at(-1)!.stdout).nextRound) break;
    moves.push(...paths(`${number}.moves`));
    searches.push(
      ...await each((
        part,
        i,
      ) => [
        "shards",
        "search",
        round,
        "--backend",
        "cpu",
        "--shard",
        part,
        "-o",
        paths(`${number}.moves`)[i - 1],
      ]),
    );
  }
  show(`optimize, 300,000 tips, ${applies.length - 1} rounds`, whole, searches, applies);
  console.log(`\nThe round's file has ${Math.round((await Deno.stat(round)).size / 2 ** 20)} MiB.`);
}
