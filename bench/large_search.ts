/** The default search on large public trees, from `.pb.gz` to `.pb.gz`, and on small inputs. */
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import {
  commandIn,
  matOptimizeOn,
  measureScore,
  medians,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  table,
  THREADS,
  verdict,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const REPEATS = 5;
const SMALL_REPEATS = 21;
const SPEED_TARGET = targetBesideBaseline({ "61de9a8": 2, "419e850": 1.7 });
const PEER_TARGET = 20;
const SCORE_TOLERANCE = 0.0001;

const matFlags = (name: string): string[] => ["-i", `${DATA}/trees/${name}.pb.gz`];

export async function largeSearch(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const row = releaseTable(`The default search beside ${BASELINE}, as medians`);
  const inTurns = (repeats: number, inputs: string[]): Promise<Scored[]> =>
    medians(repeats, [baseline, REPOSITORY].map((root) => () => optimizeIn(root, inputs, folder)));
  for (const name of ["larch-AY103", "public-2021-03-18", "public-2021-03-18.binary"]) {
    const [then, now] = await inTurns(REPEATS, matFlags(name));
    row(name, then, now, SPEED_TARGET);
  }
  const example = `${REPOSITORY}/examples/outbreak`;
  const small = {
    "the README's example": ["-t", `${example}.nwk`, "-v", `${example}.vcf`],
    "larch-seedtree": matFlags("larch-seedtree"),
  };
  for (const [name, inputs] of Object.entries(small)) {
    const [then, now] = await inTurns(SMALL_REPEATS, inputs);
    row(name, then, now, 1);
  }
}

/** matOptimize runs once for each number of threads, between the runs of coppice. */
export async function threadsBesidePeer(folder: string): Promise<void> {
  if (!await findPeer("matOptimize")) return;
  const inputs = matFlags("larch-AY103");
  const row = table(
    "larch-AY103 beside matOptimize -c -n",
    ...["Threads", "Score", "matOptimize's", "Time", "matOptimize's", "Ratio"],
  );
  for (const threads of [1, THREADS]) {
    const ours = (): Promise<Scored> => optimizeIn(REPOSITORY, inputs, folder, threads);
    const before = [await ours(), await ours()];
    const peer = await matOptimizeOn(threads, ...inputs, "-c", "-n", "-o", `${folder}/peer.pb.gz`);
    const runs = [...before, await ours(), await ours(), await ours()];
    const now = runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
    row(threads, now.score, peer.score, seconds(now), seconds(peer), ratio(peer, now, PEER_TARGET));
  }
}

/** A table whose rows hold a run to the release's score and memory, and to a speed-up. */
export function releaseTable(
  title: string,
): (work: string, then: Scored, now: Scored, target: number | undefined) => void {
  const row = table(
    title,
    ...["Work", "Score", "Release's", "Time", "Release's", "Ratio", "MiB", "Release's"],
  );
  return (work, then, now, target) => {
    const score = `${now.score}, ${verdict(now.score <= then.score * (1 + SCORE_TOLERANCE))}`;
    const memory = `${Math.round(now.memory)}, ${verdict(!(now.memory > then.memory))}`;
    const times = [seconds(now), seconds(then), ratio(then, now, target)];
    row(work, score, then.score, ...times, memory, then.memory);
  };
}

/** The output is removed afterwards. A run that replaced it would wait for it to reach the disk. */
export function optimizeIn(
  root: string,
  inputs: readonly string[],
  folder: string,
  threads?: number,
  name: string = "out.pb.gz",
): Promise<Scored> {
  const out = `${folder}/${name}`;
  const command = commandIn(root, ["optimize", ...inputs, "-o", out], threads);
  return measureScore(command).finally(() => Deno.remove(out));
}
