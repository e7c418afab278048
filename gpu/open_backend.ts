import type { Backend } from "../core/parsimony/backend/backend.ts";
import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import { checkOption, oneOf } from "../core/runtime/options.ts";
import { AutoScorer } from "./auto_scorer.ts";

/**
 * `"gpu"` takes any WebGPU adapter, even a software one, and fails without one. `"hardware"` is the
 * same, but refuses a software adapter. Both hold the device in the caller's process, which Deno
 * ends if the driver loses it.
 *
 * `"auto"` is the CPU. For a long batch of replicates or starts it adds a hardware adapter, in a
 * process of its own so that losing it costs nothing. That takes the permission to run programs.
 */
export type BackendChoice = "auto" | "cpu" | "gpu" | "hardware";

/** Options of `openBackend`. */
export interface OpenBackendOptions {
  /** The CPU threads, which every backend uses. By default, one per core. */
  threads?: number;
}

/**
 * Opens a backend for `optimize`, `score`, `scoreMoves` and `profitableMoves`. All backends give
 * the same results.
 *
 * ```ts
 * import { openBackend, readTree, score } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * using backend = await openBackend("auto");
 * console.log((await score(tree, { backend })).score, backend.name, backend.reason);
 * ```
 */
export async function openBackend(
  choice: BackendChoice = "auto",
  { threads }: OpenBackendOptions = {},
): Promise<Backend> {
  checkOption("backend", choice, oneOf(["auto", "cpu", "gpu", "hardware"]));
  if (choice === "cpu") return new CpuScorer(threads);
  if (choice === "auto") return new AutoScorer(threads);

  const planner = new CpuScorer(threads);
  const { openDevice } = await import("./device.ts");
  const { GpuScorer } = await import("./gpu_scorer.ts");
  const remedy = ". Install a Vulkan, Metal or Direct3D 12 driver, or use the cpu backend.";
  const { gpu, adapter } = await openDevice({ acceptsSoftware: choice === "gpu", remedy });
  return new GpuScorer(gpu, planner, `as asked, on the ${adapter}`);
}
