import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import { checkOptions, wholeNumber } from "../core/runtime/options.ts";
import { DEFAULT_SEED } from "../core/runtime/random.ts";
import type { TaskOptions } from "../core/runtime/task.ts";
import { threadCount } from "../core/runtime/threads/worker_pool.ts";
import type { OpenBackendOptions } from "./open_backend.ts";

const REPORTED_LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupsPerDimension",
  "maxComputeInvocationsPerWorkgroup",
] as const;

/** A hardware adapter needs more work than a software one before its times mean anything. */
const HARDWARE_SIZE = 20;

/** Options of {@linkcode checkDevice}. */
export interface CheckDeviceOptions extends OpenBackendOptions, TaskOptions {
  /** Multiplies the work. By default 20 on a hardware adapter, and otherwise 1. */
  size?: number;
  /** The seed of the simulated data. By default 1. */
  seed?: number;
}

/** One kernel's work on simulated data, timed after a first run that compiles it. */
export interface KernelCheck {
  /** The kernel's name. */
  readonly kernel: string;
  /** What it was given to do. */
  readonly work: string;
  /** The time of the CPU backend. */
  readonly cpuSeconds: number;
  /** The time of the device, if there is one. */
  readonly gpuSeconds?: number;
  /** Whether the device, if there is one, gave the CPU's results. */
  readonly agrees?: boolean;
}

/** What {@linkcode checkDevice} returns. */
export interface DeviceReport {
  /** The threads of the CPU backend. */
  readonly threads: number;
  /** The WebGPU adapter; null if there is none. */
  readonly adapter: {
    readonly description: string;
    readonly software: boolean;
    readonly limits: Record<string, number>;
  } | null;
  /** One for each kernel. */
  readonly checks: KernelCheck[];
}

/**
 * Describes the WebGPU adapter, checks each of its kernels against the CPU, and times both.
 *
 * @example
 * ```ts
 * import { checkDevice } from "@coppice/coppice";
 *
 * const { adapter, checks } = await checkDevice({ size: 1 });
 * console.log(adapter?.description, checks.map(({ agrees }) => agrees));
 * ```
 */
export async function checkDevice(options: CheckDeviceOptions = {}): Promise<DeviceReport> {
  checkOptions(options, { size: wholeNumber({ min: 1 }), seed: wholeNumber({ min: 0 }) });
  // The kernels are loaded only here, so that a search on the CPU starts without them.
  const { describeAdapter, findAdapter, Gpu } = await import("./device.ts");
  const { GpuScorer } = await import("./gpu_scorer.ts");
  const { checkKernels } = await import("./kernel_checks.ts");

  const threads = threadCount(options.threads);
  const adapter = await findAdapter();
  using cpu = new CpuScorer(threads);
  using gpu = adapter && new GpuScorer(await Gpu.open(adapter), cpu, "as asked");
  const isHardware = adapter !== undefined && !adapter.info.isFallbackAdapter;
  const { size = isHardware ? HARDWARE_SIZE : 1, seed = DEFAULT_SEED } = options;
  const checks = await checkKernels(cpu, gpu, { ...options, size, seed });
  if (!adapter) return { threads, adapter: null, checks };

  const limits = Object.fromEntries(REPORTED_LIMITS.map((name) => [name, adapter.limits[name]!]));
  return {
    threads,
    adapter: { description: describeAdapter(adapter), software: !isHardware, limits },
    checks,
  };
}
