/** Placing thousands of samples on a large tree, beside usher-sampled. */
import { holdOut } from "./hold_out.ts";
import {
  coppice,
  measure,
  medianOf,
  ratio,
  type Scored,
  seconds,
  table,
  THREADS,
  verdict,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const NEW_SAMPLES = 5000;
const SPEED_TARGET = 50;

/**
 * Each score is that of the program's written tree, by coppice, with the bases that it resolved.
 */
export async function largePlacement(folder: string): Promise<void> {
  const [rest, samples, reference] = [
    `${folder}/rest.pb`,
    `${folder}/new.maple`,
    `${folder}/new.fa`,
  ];
  await holdOut(NEW_SAMPLES, `${DATA}/trees/larch-AY103.pb.gz`, rest, `${folder}/new`);
  const out = `${folder}/out.pb`;
  const scoreOfOutput = async (): Promise<number> => (await coppice("score", "-i", out)).score;
  const hasPeer = await findPeer("usher-sampled");
  const row = table(
    `Placing ${NEW_SAMPLES} samples on the rest of larch-AY103`,
    ...["Program", "Score", "Time", "MiB", "Ratio", "Score target"],
  );

  // By default it goes on to optimise the whole tree, which takes several times as long.
  const inputs = ["-i", rest, "--diff", samples, "--ref", reference, "--optimization_radius", "0"];
  const peer = hasPeer
    ? await measure(["usher-sampled", ...inputs, "-o", out, "-d", folder, "-T", `${THREADS}`])
    : undefined;
  const peerScore = peer && await scoreOfOutput();
  if (peer) row("usher-sampled", peerScore!, seconds(peer), peer.memory, "", "");

  const run = (...command: string[]): Promise<Scored> =>
    medianOf(5, () => coppice(...command, "-i", rest, "-D", samples, "-R", reference, "-o", out));
  const placed = await run("place");
  const score = await scoreOfOutput();
  const targets = peer
    ? [ratio(peer, placed, SPEED_TARGET), verdict(score <= peerScore!)]
    : ["", ""];
  row("coppice place", score, seconds(placed), placed.memory, ...targets);

  // This also optimises the whole tree, which the peer is not asked to do.
  const optimized = await run("optimize", "--place");
  row(
    "coppice optimize --place",
    await scoreOfOutput(),
    seconds(optimized),
    optimized.memory,
    "",
    "",
  );
}
