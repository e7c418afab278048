import type { Backend, Scorer } from "../core/parsimony/backend/backend.ts";
import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import { BackendError } from "../core/runtime/errors.ts";
import { checkOption, oneOf } from "../core/runtime/options.ts";
import { AutoScorer } from "./auto_scorer.ts";

/**
 * `"gpu"` takes any WebGPU adapter, even a software one, and fails without one. `"auto"` takes a
 * hardware adapter for a large batch of dense work, and otherwise, or if the device fails, the CPU.
 */
export type BackendChoice = "auto" | "cpu" | "gpu";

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
  checkOption("backend", choice, oneOf(["auto", "cpu", "gpu"]));
  if (choice === "cpu") return new CpuScorer(threads);
  if (choice === "gpu") return await openGpu(threads, true);
  return new AutoScorer(new CpuScorer(threads), () => openGpu(threads, false));
}

async function openGpu(threads: number | undefined, demanded: boolean): Promise<Scorer> {
  const planner = new CpuScorer(threads);
  const { describeAdapter, findAdapter, Gpu } = await import("./device.ts");
  const adapter = await findAdapter();
  if (!adapter) {
    const remedy = ". Install a Vulkan, Metal or Direct3D 12 driver, or use the cpu backend.";
    throw new BackendError(`there is no WebGPU adapter${demanded ? remedy : ""}`);
  }
  const description = describeAdapter(adapter);
  if (adapter.info.isFallbackAdapter && !demanded) {
    throw new BackendError(`there is only a ${description}`);
  }
  const { GpuScorer } = await import("./gpu_scorer.ts");
  const reason = `${demanded ? "as asked" : "enough work"}, on the ${description}`;
  return new GpuScorer(await Gpu.open(adapter), planner, reason);
}
