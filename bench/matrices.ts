/** Classic character matrices, beside MPBoot. Every run has one thread. */
import { gunzipSync } from "node:zlib";
import {
  commandIn,
  measure,
  measureScore,
  ratio,
  REPOSITORY,
  seconds,
  secondsToReach,
  table,
  verdict,
  words,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const MPBOOT = "mpboot-avx";
const SEEDS = [1, 2, 3];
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

/**
 * For each seed, when MPBoot first has the length that it ends with, and when the deep search
 * first has that length. The deep search may take as long as MPBoot's whole run.
 */
export async function treebase(folder: string): Promise<void> {
  if (!await findPeer(MPBOOT)) return;
  const row = table(
    `Seconds to MPBoot's best length, for seeds ${SEEDS.join(", ")}`,
    ...["Alignment", "Lengths", "MPBoot", "coppice", "Median ratio", "MPBoot's whole runs"],
    ...["Published", "coppice to that"],
  );
  const list = (times: number[]): string => times.map(secondsOrNever).join(", ");
  for (const [name, path] of await unpackAlignments(folder)) {
    const deep = (seed: number, limit: number): string[] => {
      const flags = words(`--effort deep --seed ${seed} --time ${limit}`);
      return oneThread("optimize", "--alignment", path, ...flags, "-o", `${folder}/t.nwk`);
    };
    const theirs: MpbootRun[] = [];
    const ours: number[] = [];
    for (const seed of SEEDS) {
      const peer = await watchMpboot(mpbootCommand(path, folder, seed));
      theirs.push(peer);
      ours.push(await secondsToReach(deep(seed, peer.seconds), peer.length));
    }
    const ratios = theirs.map((peer, i) => peer.reachedAfter / ours[i]).sort((a, b) => a - b);
    const published = PUBLISHED[name];
    const toPublished = published && await secondsToReach(deep(1, theirs[0].seconds), published);
    row(
      name,
      theirs.map((peer) => peer.length).join(", "),
      list(theirs.map((peer) => peer.reachedAfter)),
      list(ours),
      `${ratios[ratios.length >> 1].toFixed(1)}×`,
      list(theirs.map((peer) => peer.seconds)),
      published ?? "",
      toPublished ? secondsOrNever(toPublished) : "",
    );
  }
}

function secondsOrNever(seconds: number): string {
  return seconds < Infinity ? seconds.toFixed(1) : "never";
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
    const peer = await measure([...mpbootCommand(path, folder, 1), "-bb", `${REPLICATES}`]);
    const ours = await measure(oneThread(
      ...["optimize", "--alignment", path, "--effort", "deep", "--bootstrap", `${REPLICATES}`],
      ...["-o", `${folder}/t.nwk`],
    ));
    const memory = `${Math.round(ours.memory)}, ${verdict(ours.memory < MAX_BOOTSTRAP_MIB)}`;
    row(name, seconds(peer), seconds(ours), ratio(peer, ours, 5), memory);
  }
}

/** The support values of one tree: from quick replicates, and from two runs of full searches. */
export async function bootstrapAccuracy(folder: string): Promise<void> {
  const row = table(
    "Mean difference in support, in points",
    ...["Alignment", "Two runs of full searches", "The default and each", "Within 2 points more"],
  );
  const alignments = await unpackAlignments(folder);
  const [best, out] = [`${folder}/best.nwk`, `${folder}/t.nwk`];
  for (const name of BOOTSTRAP_SETS) {
    const optimize = ["optimize", "--alignment", alignments.get(name)!];
    await measure(oneThread(...optimize, ...words("--effort deep -N 3 -o"), best));
    const supportFrom = async (seed: number, ...more: string[]): Promise<number[]> => {
      const flags = words(`-r 0 --bootstrap ${REPLICATES} --seed ${seed}`);
      await measure(oneThread(...optimize, "-t", best, ...flags, ...more, "-o", out));
      const labels = (await Deno.readTextFile(out)).matchAll(/\)(\d+):/g);
      return Array.from(labels, ([, percent]) => Number(percent));
    };
    const runs = [await supportFrom(1, "--full-searches"), await supportFrom(2, "--full-searches")];
    const ours = await supportFrom(1);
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

function mpbootCommand(path: string, folder: string, seed: number): string[] {
  return [MPBOOT, "-s", path, "-seed", `${seed}`, "-pre", `${folder}/mpboot`];
}

interface MpbootRun {
  readonly length: number;
  /** When its log first showed that length, in seconds. */
  readonly reachedAfter: number;
  readonly seconds: number;
}

/** The lines by which MPBoot reports its best length so far. It flushes each as it is written. */
const MPBOOT_LENGTH =
  /^(?:Current best (?:tree )?score:|BETTER TREE FOUND at iteration \d+:|BEST SCORE FOUND :) (\d+)\D/gm;

async function watchMpboot([program, ...args]: readonly string[]): Promise<MpbootRun> {
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const child = new Deno.Command(program, { args, stdout: "piped", stderr: "null" }).spawn();
  let log = "";
  let best = { length: Infinity, reachedAfter: Infinity };
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    log += text;
    const length = Math.min(...Array.from(log.matchAll(MPBOOT_LENGTH), (line) => Number(line[1])));
    if (length < best.length) best = { length, reachedAfter: elapsed() };
  }
  if (!(await child.status).success || best.length === Infinity) throw new Error(log.slice(-2000));
  return { ...best, seconds: elapsed() };
}

/** By name, a plain copy of each alignment, which is what MPBoot reads. */
async function unpackAlignments(folder: string): Promise<Map<string, string>> {
  const files = await Array.fromAsync(Deno.readDir(`${DATA}/treebase`), ({ name }) => name);
  const paths = new Map<string, string>();
  for (const file of files.sort()) {
    const name = file.replace(/(?:_\d+_\d+)?\.phy\.gz$/, "");
    paths.set(name, `${folder}/${name}.phy`);
    await Deno.writeFile(
      paths.get(name)!,
      gunzipSync(await Deno.readFile(`${DATA}/treebase/${file}`)),
    );
  }
  return paths;
}
