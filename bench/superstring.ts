import { utf8 } from "../core/runtime/io/chunks.ts";
import { readAll, withInput } from "../core/runtime/io/input.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { fileSize } from "../core/runtime/io/source.ts";
import { Random } from "../core/runtime/random.ts";
import { Random128 } from "../core/runtime/random128.ts";
import { computeSuperstring } from "../core/superstring/compute.ts";
import { kmerSet, optimum } from "../tests/reference/superstring.ts";
import { randomBases } from "./generate_gvcf.ts";
import {
  commandIn,
  coppiceCommand,
  measure,
  type Measured,
  medians,
  ratio,
  REPOSITORY,
  seconds,
  table,
  verdict,
  words,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const KLEBORATE = "/usr/share/doc/kleborate/examples/data";
const PANGENOME = "spneumo_pangenome_k32.fa.xz";

/** The data, k, and the best penalty known from CSAC and Pareto. */
export const PEER_PENALTIES: readonly [string, number, number][] = [
  ["lambda.fa", 31, 48_517],
  ["sars2_genbank.fa.gz", 13, 47_678],
  ["sars2_genbank.fa.gz", 31, 64_340],
  ["lambda_reads.fq.gz", 31, 247_966],
  ["spneumoniae.fa.gz", 13, 2_122_690],
  ["spneumoniae.fa.gz", 31, 2_167_691],
  ["spneumoniae.fa.gz", 63, 2_182_430],
  ["kleb4", 31, 9_445_989],
  [PANGENOME, 31, 13_546_540],
];

/** A data set as one plain file, which every peer reads; undefined if it is absent. */
async function unpack(name: string, folder: string): Promise<string | undefined> {
  const genomes = ["Klebs_HS11286", "Klebs_Kp1084", "MGH78578", "NTUH-K2044"].map((id) =>
    `${KLEBORATE}/${id}.fna.xz`
  );
  const sources = name === "kleb4" ? genomes : [`${DATA}/kmers/${name}`];
  const path = `${folder}/input.fa`;
  if (fileSize(sources[0]) === undefined) {
    console.log(`| ${name} is absent: ${sources[0]} |`);
    return undefined;
  }
  await writeOutputs([{
    destination: path,
    chunks: await Promise.all(sources.map((source) => withInput(source, "", readAll))),
  }]);
  return path;
}

function compute(input: string, k: number, folder: string, ...flags: string[]): Promise<Measured> {
  const args = [input, "-k", `${k}`, "-o", `${folder}/ours.msfa`, ...flags];
  return measure(coppiceCommand("superstring", "compute", ...args));
}

export async function superstringPenalties(folder: string): Promise<void> {
  const row = table(
    "superstring penalties",
    "Data",
    "k",
    "k-mers",
    "Length",
    "Runs",
    "Penalty",
    "Best peer",
    "Difference",
    "0.1%",
  );
  for (const [name, k, best] of PEER_PENALTIES) {
    const input = await unpack(name, folder);
    if (!input) continue;
    const { kmers, length, runs, penalty } = JSON.parse((await compute(input, k, folder)).stdout);
    await measure(coppiceCommand("superstring", "verify", `${folder}/ours.msfa`, input));
    row(
      name,
      k,
      kmers,
      length,
      runs,
      penalty,
      best,
      penalty - best,
      verdict(penalty <= 1.001 * best),
    );
  }
}

export async function superstringSpeed(folder: string): Promise<void> {
  const hasGreedy = await findPeer("kmercamel");
  const row = table(
    "superstring speed, k = 31",
    ...[
      "Data",
      "Two threads",
      "KmerCamel's greedy",
      "1×",
      "One thread",
      "With min-run",
      "1×",
      "MiB",
    ],
    "Run penalty 256",
  );
  for (const name of ["spneumoniae.fa.gz", "kleb4", PANGENOME]) {
    const input = await unpack(name, folder);
    const out = `${folder}/theirs.msfa`;
    if (!input) continue;
    const alone = commandIn(REPOSITORY, words(`superstring compute ${input} -k 31 -o ${out}.1`), 1);
    const [ours, oneThread, greedy, minRun] = await medians(3, [
      () => compute(input, 31, folder),
      () => measure(alone),
      ...hasGreedy
        ? [`compute -k 31 -o ${out} ${input}`, `maskopt -t min-run -k 31 -o ${out}.2 ${out}`]
          .map((args) => () => measure(["kmercamel", ...words(args)]))
        : [],
    ]);
    const both = greedy && { seconds: greedy.seconds + minRun.seconds };
    const costly = await compute(input, 31, folder, "--run-penalty", "256");
    // The smallest set is over before a thread has compiled its code, and has no target.
    const target = name.startsWith("spneumoniae") ? undefined : 1;
    row(
      ...[
        name,
        seconds(ours),
        ...greedy ? [seconds(greedy), ratio(greedy, ours, target)] : ["", ""],
      ],
      ...[seconds(oneThread), ...both ? [seconds(both), ratio(both, oneThread, 1)] : ["", ""]],
      Math.round(ours.memory),
      `${seconds(costly)}, ${verdict(costly.seconds <= 3 * ours.seconds)}`,
    );
  }
}

/** Random genomes of a million bases, each with a copy in which every 200th is drawn anew. */
function* genomes(count: number): Generator<Uint8Array> {
  const random = new Random128(1);
  const letters = utf8("ACGT");
  const genome = new Uint8Array(1e6);
  for (let i = 0; i < count; i++) {
    for (let at = 0; at < genome.length; at++) genome[at] = letters[random.below(4)];
    const copy = genome.slice();
    for (let at = 0; at < copy.length; at += 200) copy[at] = letters[random.below(4)];
    yield* [utf8(`>${i}\n`), genome, utf8("\n>copy\n"), copy, utf8("\n")];
  }
}

export async function superstringLarge(folder: string): Promise<void> {
  const row = table(
    "superstring, large sets",
    "k-mers",
    "Limit, MiB",
    "compute",
    "Peak MiB",
    "verify",
    "Peak MiB",
  );
  const input = `${folder}/input.fa`;
  for (const [count, limit] of [[90, 12_288], [90, 640], [900, 12_288]]) {
    await writeOutputs([{ destination: input, chunks: genomes(count) }]);
    const flags = ["--max-memory", `${limit}M`];
    const made = await compute(input, 31, folder, ...flags);
    const verified = await measure(
      coppiceCommand("superstring", "verify", `${folder}/ours.msfa`, input, ...flags),
    );
    row(
      JSON.parse(made.stdout).kmers,
      limit,
      ...[made, verified].flatMap((
        run,
      ) => [seconds(run), `${Math.round(run.memory)}, ${verdict(run.memory <= limit)}`]),
    );
  }
}

export async function superstringOptimum(): Promise<void> {
  const row = table(
    "superstring, 500 sets of up to 10 k-mers",
    "k",
    "Optimal",
    "Mean excess",
    "Worst excess",
  );
  for (const k of [3, 4, 7]) {
    const random = new Random(k);
    const excesses: number[] = [];
    while (excesses.length < 500) {
      const sequences = Array.from(
        { length: 5 },
        () => randomBases(k + random.below(2), random.seed()),
      );
      const bothStrands = random.next() < 0.5;
      const fasta = new TextEncoder().encode(sequences.map((bases) => `>\n${bases}\n`).join(""));
      const { penalty, runPenalty } = await computeSuperstring(fasta, {
        k,
        bothStrands,
        threads: 1,
      });
      const best = optimum(kmerSet(sequences, k, bothStrands), bothStrands, 1, runPenalty);
      excesses.push(100 * (penalty / best - 1));
    }
    const percent = (value: number): string => `${value.toFixed(1)}%`;
    const mean = excesses.reduce((a, b) => a + b) / 500;
    row(
      k,
      percent(excesses.filter((excess) => excess === 0).length / 5),
      percent(mean),
      percent(Math.max(...excesses)),
    );
  }
}
