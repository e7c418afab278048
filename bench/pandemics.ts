/** The default search on simulated pandemics, from `.pb.gz` to `.pb.gz`. */
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { optimizeIn, releaseTable } from "./large_search.ts";
import {
  measure,
  type Measured,
  medians,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  table,
  verdict,
} from "./measure.ts";

const REPEATS = 3;
const TIPS = "3000000";
const NEW_SAMPLES = "5000";
const SPEED_TARGET = targetBesideBaseline({ "419e850": 2.5 });
const PLACING_TARGET = targetBesideBaseline({ "419e850": 2 });
const THREAD_TARGET = 1.7;
const MAX_SERIAL_SHARE = 0.2;
const MANY_THREADS = "32";
const MAX_CHAIN_SHARE = 0.1;
const MAX_GROWTH = 12;

/** Runs a script of this folder in a process of its own, whose memory is then free again. */
function runScript(name: string, ...args: string[]): Promise<Measured> {
  return measure([Deno.execPath(), "run", "-A", `${REPOSITORY}/bench/${name}.ts`, ...args]);
}

function shareCell(share: number, maximum: number): string {
  return `${(share * 100).toFixed(1)}%, ${verdict(share <= maximum)}`;
}

/** Three million tips: beside the release, on one thread beside two, and cut for many. */
export async function pandemic(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const [whole, rest] = [`${folder}/whole.pb.gz`, `${folder}/rest.pb.gz`];
  await runScript("generate", TIPS, whole);
  await runScript("hold_out", NEW_SAMPLES, whole, rest, `${folder}/new`);
  const run = (root: string, inputs: string[], threads?: number) => (): Promise<Scored> =>
    optimizeIn(root, inputs, folder, threads);

  const row = releaseTable(`${TIPS} tips beside ${BASELINE}, medians of ${REPEATS}`);
  const tree = ["-i", whole];
  const [then, now, alone] = await medians(REPEATS, [
    run(baseline, tree),
    run(REPOSITORY, tree),
    run(REPOSITORY, tree, 1),
  ]);
  row("optimize", then, now, SPEED_TARGET);
  const placing = ["-i", rest, "--place", "-D", `${folder}/new.maple`, "-R", `${folder}/new.fa`];
  const placed = await medians(REPEATS, [run(baseline, placing), run(REPOSITORY, placing)]);
  row(`optimize --place, ${NEW_SAMPLES} new`, placed[0], placed[1], PLACING_TARGET);

  const timed = await runScript("longest_chain", MANY_THREADS, whole, `${folder}/timed.pb.gz`);
  const chain = JSON.parse(timed.stdout);
  const { serialShare, phases } = JSON.parse(now.stdout);
  table(
    `Threads; the longest chain is an estimate for ${MANY_THREADS}, from timed jobs on one`,
    ...["One thread", "Two", "Ratio", "Serial share", "Longest chain", "Its seconds", "Phases"],
  )(
    ...[seconds(alone), seconds(now), ratio(alone, now, THREAD_TARGET)],
    shareCell(serialShare, MAX_SERIAL_SHARE),
    shareCell((chain.alone + chain.longestJobs) / chain.all, MAX_CHAIN_SHARE),
    JSON.stringify(chain),
    JSON.stringify(phases),
  );
}

/** How time and memory grow with the tips. */
export async function scale(folder: string): Promise<void> {
  const row = table(
    `Growth, medians of ${REPEATS}`,
    ...["Tips", "Differences", "Start", "Score", "Moves", "Rounds", "Time", "MiB"],
  );
  const sizes = ["1000000", "10000000", "bacterial"];
  const pathOf = (size: string): string => `${folder}/${size}.pb.gz`;
  const made = await Array.fromAsync(sizes, (size) => runScript("generate", size, pathOf(size)));
  const runs = await medians(
    REPEATS,
    sizes.map((size) => () => optimizeIn(REPOSITORY, ["-i", pathOf(size)], folder)),
  );
  runs.forEach((run, i) => {
    const { startScore, moves, rounds, stopped } = JSON.parse(run.stdout);
    row(
      ...[sizes[i], JSON.parse(made[i].stdout).differences, startScore, run.score, moves],
      ...[`${rounds}, ${verdict(stopped === "converged")}`, seconds(run), run.memory],
    );
  });
  const growth = runs[1].seconds / runs[0].seconds;
  console.log(`\nTen times the tips: ${growth.toFixed(1)}×, ${verdict(growth <= MAX_GROWTH)}`);
}
