/** The default search on large inputs, beside the last release, and on one thread beside two. */
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import {
  commandIn,
  measureScore,
  medians,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  table,
  verdict,
} from "./measure.ts";
import { DEEP_TREE, LARGE_TREES } from "./public_trees.ts";

const REPEATS = 5;
const SPEED_TARGET = targetBesideBaseline({ "61de9a8": 2 });
const SCORE_TOLERANCE = 0.0001;
const THREAD_TARGET = 1.5;
const SERIAL_TARGET = 0.2;

const TREES = [
  ...LARGE_TREES.slice(1),
  { name: "public-2021-03-18.binary", inputs: ["-i", DEEP_TREE] },
];

export async function largeSearch(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const results = await Array.fromAsync(TREES, async ({ name, inputs }) => {
    const [then, now, alone] = await medians(REPEATS, [
      () => optimizeIn(baseline, inputs, folder),
      () => optimizeIn(REPOSITORY, inputs, folder),
      () => optimizeIn(REPOSITORY, inputs, folder, 1),
    ]);
    return { name, then, now, alone };
  });

  const besideRelease = table(
    `The default search beside ${BASELINE}, medians of ${REPEATS}`,
    ...["Tree", "Score", "Release's", "Time", "Release's", "Ratio", "MiB", "Release's"],
  );
  for (const { name, then, now } of results) {
    const score = `${now.score}, ${verdict(now.score <= then.score * (1 + SCORE_TOLERANCE))}`;
    const memory = `${Math.round(now.memory)}, ${verdict(!(now.memory > then.memory))}`;
    const times = [seconds(now), seconds(then), ratio(then, now, SPEED_TARGET)];
    besideRelease(name, score, then.score, ...times, memory, then.memory);
  }

  const threads = table(
    "Two threads beside one; the last two columns are estimates by Amdahl's law",
    ...["Tree", "One thread", "Ratio", "Serial share", "16 threads", "64 threads", "Phases"],
  );
  for (const { name, now, alone } of results) {
    const { serialShare, phases } = JSON.parse(now.stdout);
    const share = `${Math.round(serialShare * 100)}%, ${verdict(serialShare <= SERIAL_TARGET)}`;
    const speedUp = ratio(alone, now, THREAD_TARGET);
    threads(
      name,
      seconds(alone),
      speedUp,
      share,
      ...estimates(serialShare),
      JSON.stringify(phases),
    );
  }
}

/** The speed-ups over one thread at 16 and 64, given the serial share of a run on two. */
export function estimates(serialShare: number): string[] {
  const parallelWork = 2 * (1 - serialShare);
  const time = (threads: number): number => serialShare + parallelWork / threads;
  return [16, 64].map((threads) => `${(time(1) / time(threads)).toFixed(1)}×`);
}

/** The output is removed afterwards. A run that replaced it would wait for it to reach the disk. */
export function optimizeIn(
  root: string,
  inputs: readonly string[],
  folder: string,
  threads?: number,
): Promise<Scored> {
  const out = `${folder}/out.pb`;
  const command = commandIn(root, ["optimize", ...inputs, "-o", out], threads);
  return measureScore(command).finally(() => Deno.remove(out));
}
