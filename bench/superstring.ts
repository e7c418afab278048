import { encodeText } from "../core/runtime/io/chunks.ts";
import { readAll, withInput } from "../core/runtime/io/input.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { fileSize } from "../core/runtime/io/source.ts";
import { Random } from "../core/runtime/random.ts";
import { computeSuperstring } from "../core/superstring/compute.ts";
import { kmerSet, optimum } from "../tests/reference/superstring.ts";
import { randomBases } from "./generate_gvcf.ts";
import {
  coppiceCommand,
  measure,
  type Measured,
  medians,
  ratio,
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
  const hasPareto = await findPeer("kmercamel-pareto");
  const startUp = (await measure(coppiceCommand("superstring", "compute", "--help"))).memory;
  const row = table(
    `superstring speed, k = 31; start-up takes ${Math.round(startUp)} MiB`,
    ...[
      "Data",
      "coppice",
      "One thread",
      "Greedy + min-run",
      "1×",
      "Pareto",
      "3×",
      "Bytes per k-mer",
      "Run penalty 256",
    ],
  );
  for (const name of ["spneumoniae.fa.gz", "kleb4", PANGENOME]) {
    const input = await unpack(name, folder);
    const out = `${folder}/theirs.msfa`;
    if (!input) continue;
    const greedy = async (): Promise<Measured> => {
      const first = await measure(["kmercamel", "compute", "-k", "31", "-o", out, input]);
      const minRun = words("maskopt -t min-run -k 31");
      const second = await measure(["kmercamel", ...minRun, "-o", `${out}.2`, out]);
      return { ...second, seconds: first.seconds + second.seconds };
    };
    const [ours, theirs] = await medians(3, [
      () => compute(input, 31, folder),
      ...hasGreedy ? [greedy] : [],
    ]);
    const { kmers, runPenalty } = JSON.parse(ours.stdout);
    const bytes = (ours.memory - startUp) * 2 ** 20 / kmers;
    const alone = await measure([
      ...coppiceCommand("superstring", "compute", input, "-k", "31", "-o", out),
      "-T",
      "1",
    ]);
    const costly = await compute(input, 31, folder, "--run-penalty", "256");
    const paretoFlags = words(`compute -a pareto -O runs -p ${runPenalty} -k 31`);
    const pareto = hasPareto &&
      await measure(["kmercamel-pareto", ...paretoFlags, "-o", out, input]);
    row(
      ...[
        name,
        seconds(ours),
        seconds(alone),
        theirs ? seconds(theirs) : "",
        theirs ? ratio(theirs, ours, 1) : "",
      ],
      ...[pareto ? seconds(pareto) : "", pareto && kmers > 5e6 ? ratio(pareto, ours, 3) : ""],
      `${Math.round(bytes)}, ${verdict(bytes <= 60)}`,
      `${seconds(costly)}, ${verdict(costly.seconds <= 3 * ours.seconds)}`,
    );
  }
}

/** Random genomes, each with a copy in which one base in 200 differs. */
export async function superstringLarge(folder: string): Promise<void> {
  function* genomes(): Generator<string> {
    const random = new Random(1);
    for (let seed = 0; seed < 90; seed++) {
      const genome = randomBases(1e6, seed);
      const copy = genome.replace(/.{200}/g, (part) => part.slice(1) + "ACGT"[random.below(4)]);
      yield `>${seed}\n${genome}\n>copy\n${copy}\n`;
    }
  }
  await writeOutputs([{ destination: `${folder}/input.fa`, chunks: encodeText(genomes()) }]);
  const run = await compute(`${folder}/input.fa`, 31, folder);
  const { kmers, length, runs } = JSON.parse(run.stdout);
  table("superstring, a large set", "k-mers", "Length", "Runs", "Time", "Peak MiB")(
    kmers,
    length,
    runs,
    seconds(run),
    run.memory,
  );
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
