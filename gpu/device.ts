import { BackendError, causeOf } from "../core/runtime/errors.ts";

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

/** Mesa looks for a display while it lists devices, and prints errors if this is not set. */
function quietDriverProbe(): void {
  const variable = "XDG_RUNTIME_DIR";
  if (Deno.build.os !== "linux") return;
  if (Deno.permissions.querySync({ name: "env", variable }).state !== "granted") return;
  if (!Deno.env.get(variable)) Deno.env.set(variable, "/nonexistent");
}

/** A WebGPU device, whose failures all become `BackendError`s. */
export class Gpu {
  #lost: string | undefined;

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
  compile<Name extends string>(
    code: string,
    names: readonly Name[],
    readable: number,
    writable: number,
  ): Promise<Kernels<Name>> {
    const { device } = this;
    return this.guard(() => {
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

  /** The first `count` integers of a buffer, once all submitted work is done. */
  async read(buffer: GPUBuffer, count: number): Promise<Uint32Array> {
    const { device } = this;
    const size = count * 4;
    const staging = await this.guard(() => {
      const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
      const copy = device.createBuffer({ size, usage });
      const encoder = device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, 0, copy, 0, size);
      device.queue.submit([encoder.finish()]);
      return copy;
    });
    try {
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
