import { BackendError } from "../core/runtime/errors.ts";
import { type Gpu, type Kernels, WORKGROUP_SIZE } from "./device.ts";

/** Buffers that are freed together, and the dispatches that use them. Call it inside `guard`. */
export class Workspace implements Disposable {
  readonly #gpu: Gpu;
  readonly #buffers: GPUBuffer[] = [];
  #encoder: GPUCommandEncoder | undefined;

  constructor(gpu: Gpu) {
    this.#gpu = gpu;
  }

  /** A buffer of zeros. */
  allocate(bytes: number, usage: number = GPUBufferUsage.STORAGE): GPUBuffer {
    const { device, limits } = this.#gpu;
    if (bytes > limits.bytes) {
      throw new BackendError(
        `the tree needs a GPU buffer of ${bytes} bytes, and the adapter allows ${limits.bytes}`,
      );
    }
    const buffer = device.createBuffer({
      size: Math.max(16, Math.ceil(bytes / 16) * 16),
      usage: usage | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
    });
    this.#buffers.push(buffer);
    return buffer;
  }

  upload(values: Int32Array, usage?: number): GPUBuffer {
    const buffer = this.allocate(values.byteLength, usage);
    this.#gpu.write(buffer, 0, values);
    return buffer;
  }

  /**
   * Queues `repeats` runs of a kernel over `count` items, in as many dispatches as the limits
   * need. Its uniform holds the first item of the dispatch, the end, and then `parameters`.
   */
  dispatch<Name extends string>(
    kernels: Kernels<Name>,
    name: Name,
    count: number,
    parameters: readonly number[],
    storage: readonly GPUBuffer[],
    repeats: number = 1,
  ): void {
    const { device, limits } = this.#gpu;
    const pass = this.#commands().beginComputePass();
    pass.setPipeline(kernels.pipelines[name]);
    for (let first = 0; first < count; first += limits.invocations) {
      const end = Math.min(count, first + limits.invocations);
      const uniform = this.upload(Int32Array.of(first, end, ...parameters), GPUBufferUsage.UNIFORM);
      const entries = [uniform, ...storage].map((buffer, binding) => (
        { binding, resource: { buffer } }
      ));
      pass.setBindGroup(0, device.createBindGroup({ layout: kernels.layout, entries }));
      const groups = Math.ceil((end - first) / WORKGROUP_SIZE);
      for (let i = 0; i < repeats; i++) pass.dispatchWorkgroups(groups);
      this.#gpu.usage.noteDispatches(groups, repeats);
    }
    pass.end();
  }

  /** Queues the zeroing of a buffer's first integer. */
  clearFlag(buffer: GPUBuffer): void {
    this.#commands().clearBuffer(buffer, 0, 4);
  }

  /** Queues the copying of `count` integers. */
  copy(source: GPUBuffer, from: number, target: GPUBuffer, to: number, count: number): void {
    this.#commands().copyBufferToBuffer(source, from * 4, target, to * 4, count * 4);
  }

  submit(): void {
    this.#gpu.device.queue.submit([this.#commands().finish()]);
    this.#encoder = undefined;
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#buffers.splice(0)) buffer.destroy();
  }

  #commands(): GPUCommandEncoder {
    this.#encoder ??= this.#gpu.device.createCommandEncoder();
    return this.#encoder;
  }
}
