import { BackendError, causeOf } from "../core/runtime/errors.ts";
import { IS_DENO, isGranted } from "../core/runtime/platform/host.ts";
import { coalesce } from "../core/runtime/threads/coalesce.ts";
import { fittingGroups } from "./fitting_groups.ts";
import { UsageMeter } from "./usage_meter.ts";

export const WORKGROUP_SIZE = 64;

/**
 * The loop iterations that one invocation may run, all loops together. Mesa's software adapter
 * silently ends loops after 65,535, and the watchdogs of real GPUs end long kernels too.
 */
export const LOOP_BUDGET = 40_000;

/** A buffer is no larger even where the adapter allows it, to leave memory for the others. */
const LARGEST_BUFFER = 1 << 29;

export interface GpuLimits {
  /** In one storage buffer. */
  readonly bytes: number;
  /** In one dispatch. */
  readonly invocations: number;
}

/** A shader's entry points. Binding 0 is a uniform of integers; storage buffers follow. */
export interface Kernels<Name extends string> {
  readonly layout: GPUBindGroupLayout;
  readonly pipelines: Record<Name, GPUComputePipeline>;
}

/** The system's preferred adapter, if it has any. */
export async function findAdapter(): Promise<GPUAdapter | undefined> {
  quietDriverProbe();
  try {
    return await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" }) ??
      undefined;
  } catch {
    return undefined;
  }
}

export function describeAdapter({ info }: GPUAdapter): string {
  const name = info.description || info.device || "unnamed";
  return `${info.isFallbackAdapter ? "software" : "hardware"} adapter ${name}`;
}

/** Opens the preferred adapter, and describes it. `remedy` ends the message if there is none. */
export async function openDevice(
  { acceptsSoftware, remedy = "" }: { acceptsSoftware: boolean; remedy?: string },
): Promise<{ gpu: Gpu; adapter: string }> {
  const adapter = await findAdapter();
  if (!adapter) throw new BackendError(`there is no WebGPU adapter${remedy}`);
  if (adapter.info.isFallbackAdapter && !acceptsSoftware) {
    throw new BackendError(`there is only a ${describeAdapter(adapter)}${remedy}`);
  }
  return { gpu: await Gpu.open(adapter), adapter: describeAdapter(adapter) };
}

/** Mesa looks for a display while it lists devices, and prints errors if this is not set. */
function quietDriverProbe(): void {
  const variable = "XDG_RUNTIME_DIR";
  if (!IS_DENO || Deno.build.os !== "linux" || !isGranted({ name: "env", variable })) return;
  if (!Deno.env.get(variable)) Deno.env.set(variable, "/nonexistent");
}

/** The start of a buffer, in integers. */
interface Part {
  readonly buffer: GPUBuffer;
  readonly count: number;
}

/** A WebGPU device, whose failures all become `BackendError`s. */
export class Gpu {
  readonly usage: UsageMeter = new UsageMeter();
  #lost: string | undefined;
  /** Each read-back takes 10 ms or more, so those that are asked for together are made as one. */
  readonly #readTogether = coalesce((parts: Part[]) => this.#readParts(parts));

  private constructor(readonly device: GPUDevice, readonly limits: GpuLimits) {
    device.lost.then(({ message }) => {
      this.#lost = message || "no reason given";
    });
  }

  /** `ceiling` lowers the limits below the adapter's. */
  static async open(adapter: GPUAdapter, ceiling: Partial<GpuLimits> = {}): Promise<Gpu> {
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const bytes = Math.min(maxBufferSize, maxStorageBufferBindingSize, LARGEST_BUFFER);
    try {
      const device = await adapter.requestDevice({
        requiredLimits: { maxBufferSize: bytes, maxStorageBufferBindingSize: bytes },
      });
      const invocations = device.limits.maxComputeWorkgroupsPerDimension * WORKGROUP_SIZE;
      return new Gpu(device, { bytes, invocations, ...ceiling });
    } catch (error) {
      throw new BackendError(`cannot open the GPU: ${causeOf(error)}`, { cause: error });
    }
  }

  /** Runs calls to the device, and fails if any of them did. */
  async guard<T>(calls: () => T): Promise<T> {
    const filters: GPUErrorFilter[] = ["validation", "out-of-memory", "internal"];
    try {
      this.#checkAlive();
      for (const filter of filters) this.device.pushErrorScope(filter);
      let result: T;
      let scopes: Promise<GPUError | null>[];
      try {
        result = calls();
      } finally {
        scopes = filters.map(() => this.device.popErrorScope());
      }
      for (const error of await Promise.all(scopes)) if (error) throw new Error(error.message);
      this.#checkAlive();
      return result;
    } catch (error) {
      throw failure(error);
    }
  }

  /** The shader's storage buffers are `readable` that it only reads, then `writable` others. */
  async compile<Name extends string>(
    code: string,
    names: readonly Name[],
    readable: number,
    writable: number,
  ): Promise<Kernels<Name>> {
    const { device } = this;
    using _ = this.usage.during("waits");
    return await this.guard(() => {
      const module = device.createShaderModule({ code });
      const entries = [
        "uniform" as const,
        ...Array<GPUBufferBindingType>(readable).fill("read-only-storage"),
        ...Array<GPUBufferBindingType>(writable).fill("storage"),
      ].map((type, binding) => (
        { binding, visibility: GPUShaderStage.COMPUTE, buffer: { type } }
      ));
      const layout = device.createBindGroupLayout({ entries });
      const pipelineLayout = device.createPipelineLayout({ bindGroupLayouts: [layout] });
      const pipelines = Object.fromEntries(names.map((entryPoint) => [
        entryPoint,
        device.createComputePipeline({ layout: pipelineLayout, compute: { module, entryPoint } }),
      ])) as Record<Name, GPUComputePipeline>;
      return { layout, pipelines };
    });
  }

  /** Writes integers to a buffer, from its `at`th on. Call it inside `guard`. */
  write(buffer: GPUBuffer, at: number, values: Int32Array): void {
    if (values.length > 0) this.device.queue.writeBuffer(buffer, at * 4, values as BufferSource);
    this.usage.bytesUp += values.byteLength;
  }

  /** The first `count` integers of a buffer, once all submitted work is done. */
  read(buffer: GPUBuffer, count: number): Promise<Uint32Array> {
    return this.#readTogether({ buffer, count });
  }

  async #readParts(parts: readonly Part[]): Promise<Uint32Array[]> {
    const results: Uint32Array[] = [];
    for (const group of fittingGroups(parts, ({ count }) => count * 4 / this.limits.bytes)) {
      const words = await this.#readJoined(group);
      let at = 0;
      for (const { count } of group) {
        results.push(words.subarray(at, at + count));
        at += count;
      }
    }
    return results;
  }

  async #readJoined(parts: readonly Part[]): Promise<Uint32Array> {
    const { device, usage } = this;
    const size = parts.reduce((sum, { count }) => sum + count * 4, 0);
    const staging = await this.guard(() => {
      const copy = device.createBuffer({
        size,
        usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
      });
      const encoder = device.createCommandEncoder();
      let at = 0;
      for (const { buffer, count } of parts) {
        encoder.copyBufferToBuffer(buffer, 0, copy, at, count * 4);
        at += count * 4;
      }
      const commands = encoder.finish();
      // Some drivers accept these commands only once the earlier ones have run.
      using _ = usage.during("waits");
      device.queue.submit([commands]);
      return copy;
    });
    usage.readbacks++;
    usage.bytesDown += size;
    try {
      using _ = usage.during("waits");
      await staging.mapAsync(GPUMapMode.READ);
      this.#checkAlive();
      return new Uint32Array(staging.getMappedRange().slice(0));
    } catch (error) {
      throw failure(error);
    } finally {
      staging.destroy();
    }
  }

  close(): void {
    this.device.destroy();
  }

  #checkAlive(): void {
    if (this.#lost) throw new Error(`the device was lost (${this.#lost})`);
  }
}

function failure(error: unknown): BackendError {
  if (error instanceof BackendError) return error;
  const cause = causeOf(error).replace(/\s+/g, " ").trim() || "out of memory";
  return new BackendError(`the GPU failed: ${cause}`, { cause: error });
}
