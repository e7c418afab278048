import { setImmediate } from "node:timers/promises";
import { BackendError, causeOf } from "../errors.ts";
import { checkOption, wholeNumber } from "../options.ts";
import { Pacer } from "./pacer.ts";

/** Jobs queued on each worker, so that it stays busy while the calling thread does a job. */
const QUEUE_DEPTH = 3;
/** The same for a stream, whose jobs are shorter. */
const STREAM_DEPTH = 6;
/** A reply that has been sent takes several turns of the event loop to arrive. */
const TURNS_PER_REPLY = 6;
/** Results per thread that may wait for an earlier, slower job. */
const MAX_WAITING_RESULTS = 16;

type Reply<Result> = { result: Result } | { failure: string } | { cancelled: true };

interface PendingJob<Result> {
  reply?: Reply<Result>;
}

interface WorkerSlot<Result> {
  worker: Worker;
  /** A worker answers in the order in which it was asked. */
  queue: PendingJob<Result>[];
}

/** The threads to use: as many as asked for, or all cores. */
export function threadCount(threads: number = navigator.hardwareConcurrency): number {
  checkOption("threads", threads, wholeNumber({ min: 1 }));
  return threads;
}

/** Does a job in steps. Between two of them it can be paused, or left unfinished. */
export type Work<Job, Result> = (job: Job) => Generator<void, Result>;

interface Message<Job> {
  job: Job;
  /** In shared memory; set to 1 when the result is no longer wanted. */
  cancelled: Int32Array;
}

/**
 * Runs jobs on `threads` threads: the calling one, and workers that start when first needed.
 * The worker's module must call `serve` with the same function as `work`.
 */
export class WorkerPool<Job, Result> implements Disposable {
  readonly #slots: WorkerSlot<Result>[] = [];
  readonly #waiting: (() => void)[] = [];
  #latestLocalJob: Promise<unknown> = Promise.resolve();

  constructor(
    readonly threads: number,
    private readonly startWorker: () => Worker,
    private readonly work: Work<Job, Result>,
  ) {}

  /**
   * The jobs' results, in the jobs' order. An abort ends them early. When they end, in whatever
   * way, no worker still holds one of the jobs.
   */
  async *map(jobs: readonly Job[], signal?: AbortSignal): AsyncGenerator<Result> {
    const pendingJobs: PendingJob<Result>[] = [];
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const cancel = (): void => {
      Atomics.store(cancelled, 0, 1);
    };
    signal?.addEventListener("abort", cancel);
    let next = 0;
    const mayStart = (): boolean =>
      next < jobs.length && pendingJobs.length < MAX_WAITING_RESULTS * this.threads &&
      !signal?.aborted;
    try {
      while (pendingJobs.length > 0 || mayStart()) {
        // The last job is left for this thread, so that a single job starts no worker.
        while (mayStart() && next < jobs.length - 1) {
          // Queues get shorter towards the end, so that all threads finish at about the same time.
          const slot = this.#freeSlot(Math.min(QUEUE_DEPTH, (jobs.length - next) / this.threads));
          if (!slot) break;
          pendingJobs.push(send(slot, { job: jobs[next++], cancelled }));
        }
        const reply = pendingJobs[0]?.reply;
        if (reply) {
          if ("failure" in reply) throw new BackendError(`a worker failed: ${reply.failure}`);
          if ("cancelled" in reply) return;
          pendingJobs.shift();
          yield reply.result;
        } else if (mayStart()) {
          pendingJobs.push({ reply: await this.#runLocally({ job: jobs[next++], cancelled }) });
        } else {
          await this.#anyReply();
        }
      }
    } finally {
      cancel();
      signal?.removeEventListener("abort", cancel);
      while (pendingJobs.some((pending) => !pending.reply)) await this.#anyReply();
    }
  }

  /**
   * Like `map`, for jobs that are still being made. The calling thread takes one only when it would
   * otherwise wait. A job's state must not be shared, since the results may be left unread.
   */
  async *stream(jobs: AsyncIterable<Job> | Iterable<Job>): AsyncGenerator<Result> {
    const pendingJobs: PendingJob<Result>[] = [];
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const take = ({ reply }: PendingJob<Result>): Result => {
      if (reply && "result" in reply) return reply.result;
      throw new BackendError(`a worker failed: ${(reply as { failure: string }).failure}`);
    };
    const ahead = STREAM_DEPTH * (this.threads - 1);
    let isFirst = true;
    for await (const job of jobs) {
      // The first job stays here, so that a small input starts no worker.
      let slot = isFirst ? undefined : this.#freeSlot(STREAM_DEPTH);
      for (let turn = 0; !slot && !isFirst && ahead > 0 && turn < TURNS_PER_REPLY; turn++) {
        await setImmediate();
        slot = this.#freeSlot(STREAM_DEPTH);
      }
      isFirst = false;
      const message = { job, cancelled };
      pendingJobs.push(slot ? send(slot, message) : { reply: await this.#runLocally(message) });

      // Results wait behind an earlier, slower job, and their number must stay bounded.
      while (!pendingJobs[0].reply && pendingJobs.length > 3 * STREAM_DEPTH * this.threads) {
        await this.#anyReply();
      }
      // Some results stay behind, so that the workers have jobs while the caller is busy.
      while (pendingJobs[0]?.reply && pendingJobs.length > ahead) yield take(pendingJobs.shift()!);
    }
    for (const pending of pendingJobs) {
      while (!pending.reply) await this.#anyReply();
      yield take(pending);
    }
  }

  close(): void {
    for (const slot of [...this.#slots]) this.#retire(slot, "the pool was closed");
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** One job at a time, even for several callers, since `work` may keep state between steps. */
  #runLocally({ job, cancelled }: Message<Job>): Promise<Reply<Result>> {
    const run = async (): Promise<Reply<Result>> => {
      const pacer = new Pacer();
      for (const steps = this.work(job); Atomics.load(cancelled, 0) === 0;) {
        const step = steps.next();
        if (step.done || pacer.isDue()) await pacer.yieldToEventLoop();
        if (step.done) return { result: step.value };
      }
      return { cancelled: true };
    };
    const reply = this.#latestLocalJob.then(run, run);
    this.#latestLocalJob = reply;
    return reply;
  }

  /** An idle worker, a new one, or the one with the shortest queue if that is under `depth`. */
  #freeSlot(depth: number): WorkerSlot<Result> | undefined {
    let best: WorkerSlot<Result> | undefined;
    for (const slot of this.#slots) if (!best || slot.queue.length < best.queue.length) best = slot;
    if (best?.queue.length !== 0 && this.#slots.length < this.threads - 1) return this.#startSlot();
    return best && best.queue.length < depth ? best : undefined;
  }

  #startSlot(): WorkerSlot<Result> {
    const slot: WorkerSlot<Result> = { worker: this.startWorker(), queue: [] };
    slot.worker.onmessage = (event: MessageEvent<Reply<Result>>): void => {
      const pending = slot.queue.shift();
      if (pending) pending.reply = event.data;
      this.#wake();
    };
    slot.worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.#retire(slot, event.message);
    };
    this.#slots.push(slot);
    return slot;
  }

  #retire(slot: WorkerSlot<Result>, failure: string): void {
    slot.worker.terminate();
    if (this.#slots.includes(slot)) this.#slots.splice(this.#slots.indexOf(slot), 1);
    for (const pending of slot.queue.splice(0)) pending.reply = { failure };
    this.#wake();
  }

  #anyReply(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}

function send<Job, Result>(slot: WorkerSlot<Result>, message: Message<Job>): PendingJob<Result> {
  const pending: PendingJob<Result> = {};
  slot.worker.postMessage(message);
  slot.queue.push(pending);
  return pending;
}

/**
 * Answers a `WorkerPool` from inside a worker. `transferList` names a result's buffers to move, not
 * copy.
 */
export function serve<Job, Result>(
  work: Work<Job, Result>,
  transferList: (result: Result) => ArrayBufferLike[] = () => [],
): void {
  const scope = globalThis as unknown as Worker;
  const answer = ({ job, cancelled }: Message<Job>): Reply<Result> => {
    try {
      for (const steps = work(job); Atomics.load(cancelled, 0) === 0;) {
        const step = steps.next();
        if (step.done) return { result: step.value };
      }
      return { cancelled: true };
    } catch (error) {
      return { failure: causeOf(error) };
    }
  };
  scope.onmessage = (event: MessageEvent<Message<Job>>): void => {
    const reply = answer(event.data);
    scope.postMessage(reply, "result" in reply ? transferList(reply.result) as ArrayBuffer[] : []);
  };
}
