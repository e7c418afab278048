import { deepOutbreaks } from "./deep_outbreaks.ts";
import { coppice, matOptimize, medianOf, table, verdict } from "./measure.ts";
import { DEEP_TREE, LARGE_TREES, SMALL_TREES } from "./public_trees.ts";

const SPEED_TARGET = 10;
const MEMORY_ALLOWANCE_MIB = 100e6 / 2 ** 20;

/** The default search on each public tree, rescored from its file. */
export async function scores(folder: string): Promise<void> {
  const row = table("Scores", "Tree", "Start", "coppice", "s", "matOptimize's best", "At or under");
  const out = `${folder}/out.pb`;
  for (const { name, inputs, start, peerBest } of [...SMALL_TREES, ...LARGE_TREES]) {
    const { seconds } = await coppice("optimize", ...inputs, "-o", out);
    const { score } = await coppice("score", "-i", out);
    row(name, start, score, seconds.toFixed(1), peerBest, verdict(score <= peerBest));
  }
  const { score: start } = await coppice("score", "-i", DEEP_TREE);
  const { seconds } = await coppice("optimize", "-i", DEEP_TREE, "-o", out);
  const { score } = await coppice("score", "-i", out);
  row("public-2021-03-18.binary", start, score, seconds.toFixed(1), "", "");
}

/**
 * Both programs on the large trees, each writing an uncompressed MAT. The deep search follows, as
 * its time comes from matOptimize's.
 */
export async function speed(folder: string, hasPeer: boolean): Promise<void> {
  const row = table(
    "Speed and memory",
    "Tree",
    "Program",
    "Score",
    "s",
    "MiB",
    "Time ratio",
    "Targets",
  );
  const peerSeconds = new Map<string, number>();
  for (const { name, inputs } of LARGE_TREES) {
    const args = [...inputs, "-o", `${folder}/out.pb`];
    const ours = await medianOf(3, () => coppice("optimize", ...args));
    row(name, "coppice", ours.score, ours.seconds.toFixed(1), ours.memory, "", "");
    for (const flags of hasPeer ? [[], ["-c", "-n"]] : []) {
      const { score, seconds, memory } = await matOptimize(...args, ...flags);
      if (flags.length === 0) peerSeconds.set(name, seconds);
      const ratio = seconds / ours.seconds;
      const lean = Number.isNaN(memory)
        ? "n/a"
        : verdict(ours.memory <= memory + MEMORY_ALLOWANCE_MIB);
      const targets = flags.length > 0
        ? ""
        : `time ${verdict(ratio >= SPEED_TARGET)}, memory ${lean}`;
      const program = ["matOptimize", ...flags].join(" ");
      row("", program, score, seconds.toFixed(1), memory, `${ratio.toFixed(1)}×`, targets);
    }
  }
  await deepOutbreaks(folder, peerSeconds);
}
