import { isDeepStrictEqual } from "node:util";
import type { Scorer } from "../core/parsimony/backend/backend.ts";
import { packColumns } from "../core/parsimony/dense/columns/columns.ts";
import { patternsOf } from "../core/parsimony/dense/columns/patterns.ts";
import { fromPorts } from "../core/parsimony/dense/moves/ports.ts";
import { simulateOutbreak } from "../core/parsimony/io/simulate_outbreak.ts";
import { mutationsOf } from "../core/parsimony/model/tree.ts";
import { charactersOf } from "../core/parsimony/model/tree_characters.ts";
import { searchIndexOf } from "../core/parsimony/sparse/indexed_tree.ts";
import { UNLIMITED } from "../core/parsimony/sparse/moves/jobs.ts";
import type { TaskOptions } from "../core/runtime/task.ts";
import type { KernelCheck } from "./check_device.ts";

type Run = (scorer: Scorer) => Promise<unknown>;
type Task = [kernel: string, work: string, run: Run, warmUp?: Run];

/** Runs each kernel's work on both backends. `size` multiplies the work. */
export async function checkKernels(
  cpu: Scorer,
  gpu: Scorer | undefined,
  { size, seed, signal, onProgress }: TaskOptions & { size: number; seed: number },
): Promise<KernelCheck[]> {
  const tasks = await makeTasks(cpu, size, seed);
  const checks: KernelCheck[] = [];
  for (const [kernel, work, run, warmUp = run] of tasks) {
    signal?.throwIfAborted();
    const expected = await timeRun(cpu, run, warmUp);
    const actual = gpu && await timeRun(gpu, run, warmUp);
    const agrees = actual && isDeepStrictEqual(actual.result, expected.result);
    checks.push({
      kernel,
      work,
      cpuSeconds: expected.seconds,
      gpuSeconds: actual?.seconds,
      agrees,
    });
    onProgress?.({ stage: "checking", done: checks.length / tasks.length });
  }
  return checks;
}

/** The warm-up compiles the kernel, and starts the threads. */
async function timeRun(
  scorer: Scorer,
  run: Run,
  warmUp: Run,
): Promise<{ result: unknown; seconds: number }> {
  await warmUp(scorer);
  const began = performance.now();
  const result = await run(scorer);
  return { result, seconds: (performance.now() - began) / 1000 };
}

/** A batch of bootstrap replicates, which is the work that a device is for. */
function replicatesTask(size: number, seed: number): Task {
  const tips = Math.min(200, 10 + 10 * size);
  const tree = simulateOutbreak({ tips, genomeLength: 1000, mutations: 30, seed });
  const patterns = patternsOf(charactersOf(tree, "a check"));
  const runOf = (count: number): Run => async (scorer) => {
    const seeds = Array.from({ length: count }, (_, i) => seed + i);
    const results = await Array.fromAsync(
      scorer.quickSearches({ patterns, resampling: "bootstrap", seeds }),
    );
    return results.sort(([a], [b]) => a - b);
  };
  const count = 50 * size;
  return [
    "searches",
    `${count} replicates, ${tips} taxa`,
    runOf(count),
    runOf(navigator.hardwareConcurrency),
  ];
}

async function makeTasks(cpu: Scorer, size: number, seed: number): Promise<Task[]> {
  const tips = 10_000 * size;
  const taxa = 200;
  const count = 2 * size;
  const outbreak = simulateOutbreak({ tips, seed });
  const index = searchIndexOf(outbreak);
  const aligned = simulateOutbreak({ tips: taxa, genomeLength: 2000, mutations: 30, seed });
  const columns = packColumns(patternsOf(charactersOf(aligned, "a check")));
  const built = await Promise.all(
    Array.from(
      { length: count },
      (_, i) => cpu.solve({ columns, steps: [{ kind: "build" }], seed: seed + i }),
    ),
  );
  const trees = built.flatMap(({ back }) => Array(250).fill(fromPorts(back, columns.taxa)));
  const query = { radius: UNLIMITED, groups: true, reroots: true };
  return [
    ["whole tree", `${tips} tips`, (scorer) => scorer.siteScores([mutationsOf(outbreak).states])],
    [
      "split costs",
      `one search of ${tips} tips`,
      async (scorer) =>
        (await Array.fromAsync(scorer.search(index, query))).flatMap((found) => found.proposals),
    ],
    [
      "many trees",
      `${trees.length} of ${taxa} taxa`,
      (scorer) => scorer.treeLengths(columns, trees),
    ],
    replicatesTask(size, seed),
  ];
}
