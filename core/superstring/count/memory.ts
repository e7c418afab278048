import { formatBytes, InputError } from "../../runtime/errors.ts";
import { optionError } from "../../runtime/options.ts";
import { warn } from "../../runtime/task.ts";
import type { KmerSettings } from "../options.ts";

const MIB = 2 ** 20;
/** The runtime, the compiled code, a batch of input, and garbage that is not yet collected. */
const PROCESS_BYTES = 192 * MIB;
/** A worker, with its share of a batch. */
const WORKER_BYTES = 80 * MIB;
/** A job with no more data than this is run even under a limit that the runtime itself exceeds. */
const SMALL_JOB = 64 * MIB;
const MIN_SPOOL_BYTES = 8 * MIB;
/** How many copies of a partition may exist at once: on one thread, and for each of several. */
const COPIES_ALONE = 4;
const COPIES_PER_THREAD = 16;

/**
 * Divides the limit on the whole process. While k-mers are in partitions, what is free goes in
 * quarters to the workers, the partitions at hand, the rest of them, and the results.
 */
export class MemoryBudget {
  readonly #quarter: number;

  /** `held` is what the caller keeps in memory meanwhile. */
  constructor(private readonly settings: KmerSettings, private readonly held: number = 0) {
    this.#quarter = Math.max(0, settings.maxMemory - PROCESS_BYTES - held) / 4;
  }

  get threads(): number {
    return Math.min(this.settings.threads, 1 + Math.floor(this.#quarter / WORKER_BYTES));
  }

  get spoolBytes(): number {
    return Math.max(MIN_SPOOL_BYTES, this.#quarter);
  }

  allowsThreads(partitionBytes: number): boolean {
    return COPIES_PER_THREAD * this.threads * partitionBytes <= this.#quarter;
  }

  /** What must be free for a partition of this size. */
  static forPartition(partitionBytes: number): number {
    return 4 * COPIES_ALONE * partitionBytes;
  }

  /** Refuses a job whose largest stage needs more than is free. `subject` starts the message. */
  require(bytes: number, subject: string): void {
    const { maxMemory } = this.settings;
    const data = this.held + bytes;
    if (PROCESS_BYTES + data <= maxMemory) return;
    const needed = `${Math.ceil((PROCESS_BYTES + data) / MIB)} MiB`;
    if (data <= Math.min(maxMemory, SMALL_JOB)) {
      return warn(
        this.settings,
        "memoryLimitLow",
        `with the runtime, the process may take ${needed}, which is over its limit`,
      );
    }
    throw optionError(
      (name) =>
        `${subject} need ${needed}, and the limit is ${formatBytes(maxMemory)}. Raise ${
          name("maxMemory")
        }, or give fewer sequences.`,
      InputError,
    );
  }
}
