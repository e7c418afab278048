/** The deep search on the large outbreak trees, in a tenth of matOptimize's time. */
import { coppice, table, verdict } from "./measure.ts";
import { LARGE_TREES } from "./public_trees.ts";

const TIME_SHARE = 0.1;
/** For each large tree, in order: the release's score after 30, 26 and 181 s, with a free root. */
const TARGETS = [59_368, 200_910, 294_764];
const TOLERANCE = 5;
/** The shares of the time at which the score is also taken, by runs of their own. */
const CHECKPOINTS = [0.25, 0.5, 1];

/** `peerSeconds` has, by tree, the time of matOptimize's default run. */
export async function deepOutbreaks(
  folder: string,
  peerSeconds: ReadonlyMap<string, number>,
): Promise<void> {
  if (peerSeconds.size === 0) return console.log("\nThe deep search's time needs matOptimize's.");
  const row = table(
    "Deep search on outbreak trees, by share of its time",
    ...["Tree", "Time limit", ...CHECKPOINTS.map((share) => `Score at ${share}`), "Target"],
  );
  for (const [i, { name, inputs }] of LARGE_TREES.entries()) {
    const limit = peerSeconds.get(name)! * TIME_SHARE;
    const out = `${folder}/out.pb`;
    const scores = await Array.fromAsync(CHECKPOINTS, async (share) => {
      const time = `${(limit * share).toFixed(2)}s`;
      await coppice("optimize", ...inputs, "--effort", "deep", "--time", time, "-o", out);
      return (await coppice("score", "-i", out)).score;
    });
    const target = TARGETS[i] + TOLERANCE;
    row(
      name,
      `${limit.toFixed(1)} s`,
      ...scores,
      `${target}, ${verdict(scores.at(-1)! <= target)}`,
    );
  }
}
