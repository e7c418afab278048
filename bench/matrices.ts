/** Classic character matrices, beside MPBoot. Every run has one thread. */
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { BASELINE, checkOut } from "./baseline.ts";
import {
  commandIn,
  measure,
  measureScore,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  secondsToReach,
  table,
  verdict,
  words,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const MPBOOT = "mpboot-avx";
const REPLICATES = 1000;
const MAX_BOOTSTRAP_MIB = 250;
const BOOTSTRAP_SETS = ["dna_M1838", "dna_M9143"];

/** The lowest of MPBoot 2's and TNT's published lengths. */
const PUBLISHED: Record<string, number | undefined> = {
  dna_M1838: 20_531,
  dna_M9143: 1146,
  dna_M11745: 3277,
  dna_M4794: 34_923,
  prot_M1118: 2153,
  prot_M11344: 9228,
};

/** What phangorn 2.11's ratchet finds, with unordered characters and gaps as missing. */
export const PHANGORN_LENGTHS = {
  Agnarsson2004: 765,
  Conrad2008: 1725,
  Geisler2001: 1293,
  Giles2015: 670,
  Sun2018: 597,
  Wills2012: 272,
  Wortley2006: 479,
  Zanol2014: 1262,
};

export async function treebase(folder: string): Promise<void> {
  if (!await findPeer(MPBOOT)) return;
  const row = table(
    "In a tenth of MPBoot's time",
    ...["Alignment", "MPBoot", "s", "coppice", "s", "As short in a tenth"],
    ...["Published", "s to reach it"],
  );
  const alignments = await unpackAlignments(folder);
  const out = `${folder}/t.nwk`;
  let wins = 0;
  for (const [name, path] of alignments) {
    const peer = await mpboot(path, folder);
    const deep = (seconds: number): string[] =>
      oneThread(
        "optimize",
        "--alignment",
        path,
        "--effort",
        "deep",
        "--time",
        `${seconds}`,
        "-o",
        out,
      );
    // The whole process must fit, and writing the result comes after the limit.
    const ours = await measureScore(deep(Math.max(0, peer.seconds / 10 * 0.88 - 0.03)));
    const isWin = ours.score <= peer.score && ours.seconds <= peer.seconds / 10;
    if (isWin) wins++;

    const published = PUBLISHED[name];
    const reached = published && await secondsToReach(deep(peer.seconds), published);
    row(
      ...[name, peer.score, peer.seconds.toFixed(1), ours.score, ours.seconds.toFixed(2)],
      isWin ? "yes" : "no",
      published ?? "",
      reached ? `${reached.toFixed(1)}, ${verdict(reached <= peer.seconds)}` : "",
    );
  }
  console.log(`\n${wins} of ${alignments.size}, ${verdict(wins >= alignments.size - 2)}`);
}

export async function morphology(folder: string): Promise<void> {
  const row = table("Morphology", "Matrix", "phangorn", "coppice", "s", "As short in 2 s");
  for (const [name, length] of Object.entries(PHANGORN_LENGTHS)) {
    const input = ["--alignment", `${DATA}/morphology/${name}.nex`];
    const { score, seconds } = await measureScore(
      oneThread("optimize", ...input, "--effort", "deep", "-N", "10", "-o", `${folder}/t.nwk`),
    );
    row(name, length, score, seconds.toFixed(2), verdict(score <= length && seconds <= 2));
  }
}

/** Both programs search for the best tree too. */
export async function bootstrapSpeed(folder: string): Promise<void> {
  if (!await findPeer(MPBOOT)) return;
  const row = table(`${REPLICATES} replicates`, "Alignment", "MPBoot", "coppice", "Ratio", "MiB");
  const alignments = await unpackAlignments(folder);
  for (const name of BOOTSTRAP_SETS) {
    const path = alignments.get(name)!;
    const peer = await mpboot(path, folder, "-bb", `${REPLICATES}`);
    const ours = await measure(oneThread(
      ...["optimize", "--alignment", path, "--effort", "deep", "--bootstrap", `${REPLICATES}`],
      ...["-o", `${folder}/t.nwk`],
    ));
    const memory = `${Math.round(ours.memory)}, ${verdict(ours.memory < MAX_BOOTSTRAP_MIB)}`;
    row(name, seconds(peer), seconds(ours), ratio(peer, ours, 5), memory);
  }
}

/** The support values of one tree: from two runs of the baseline, and one of the working tree. */
export async function bootstrapAccuracy(folder: string): Promise<void> {
  const row = table(
    "Mean difference in support, in points",
    ...["Alignment", "Baseline's two runs", "coppice and each", "Within 2 points more"],
  );
  const baseline = await checkOut(BASELINE, folder);
  const alignments = await unpackAlignments(folder);
  const [best, out] = [`${folder}/best.nwk`, `${folder}/t.nwk`];
  for (const name of BOOTSTRAP_SETS) {
    const optimize = ["optimize", "--alignment", alignments.get(name)!];
    await measure(commandIn(baseline, [...optimize, ...words("--effort deep -N 3 -o"), best], 1));
    const supportFrom = async (root: string, seed: number): Promise<number[]> => {
      const flags = words(`-r 0 --bootstrap ${REPLICATES} --seed ${seed}`);
      await measure(commandIn(root, [...optimize, "-t", best, ...flags, "-o", out], 1));
      const labels = (await Deno.readTextFile(out)).matchAll(/\)(\d+):/g);
      return Array.from(labels, ([, percent]) => Number(percent));
    };
    const runs = [await supportFrom(baseline, 1), await supportFrom(baseline, 2)];
    const ours = await supportFrom(REPOSITORY, 1);
    const noise = meanDifference(runs[0], runs[1]);
    const differences = runs.map((run) => meanDifference(run, ours));
    const both = differences.map((points) => points.toFixed(2)).join(", ");
    row(name, noise.toFixed(2), both, verdict(Math.max(...differences) <= noise + 2));
  }
}

function meanDifference(a: readonly number[], b: readonly number[]): number {
  if (a.length !== b.length) throw new Error("the two trees have other edges");
  return a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / a.length;
}

function oneThread(...args: string[]): string[] {
  return commandIn(REPOSITORY, [...args, "--backend", "cpu"], 1);
}

async function mpboot(path: string, folder: string, ...flags: string[]): Promise<Scored> {
  const run = await measure([
    MPBOOT,
    "-s",
    path,
    "-seed",
    "1",
    "-pre",
    `${folder}/mpboot`,
    ...flags,
  ]);
  return { ...run, score: Number(/BEST SCORE FOUND : (\d+)/.exec(run.stdout)?.[1]) };
}

/** By name, a plain copy of each alignment, which is what MPBoot reads. */
async function unpackAlignments(folder: string): Promise<Map<string, string>> {
  const files = await Array.fromAsync(Deno.readDir(`${DATA}/treebase`), ({ name }) => name);
  const sources = [
    ...files.sort().map((file) => `treebase/${file}`),
    "alignments/raxml-714.phy.gz",
  ];
  const paths = new Map<string, string>();
  for (const source of sources) {
    const name = basename(source).replace(/(?:_\d+_\d+)?\.phy\.gz$/, "");
    paths.set(name, `${folder}/${name}.phy`);
    await Deno.writeFile(paths.get(name)!, gunzipSync(await Deno.readFile(`${DATA}/${source}`)));
  }
  return paths;
}
