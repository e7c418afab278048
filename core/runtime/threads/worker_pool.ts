import { sharedInts } from "../collections/arena.ts";
import { BackendError } from "../errors.ts";
import { checkOption, wholeNumber } from "../options.ts";
import type { Message, Thread, ThreadError } from "../platform/threads.ts";
import { Activity } from "./activity.ts";
import { Claims } from "./claims.ts";
import { COLUMN_PASSES } from "./columns.ts";
import { Pacer } from "./pacer.ts";
import type { Outcome, Reply, Request, Work } from "./serve.ts";
import {
  checkShared,
  finishPass,
  joinPass,
  type Part,
  partsForThreads,
  type Pass,
  requestPass,
  type Team,
} from "./team.ts";

/** A stream's jobs that are queued on each worker, so that it stays busy while the caller is. */
const STREAM_DEPTH = 6;

/** Jobs that have been handed out together, and by number the outcomes that are still unread. */
interface Batch<Result> {
  readonly id: number;
  readonly outcomes: Map<number, Outcome<Result>>;
  /** How many outcomes there have been. */
  finished: number;
  /** Why a worker that may have had one of the jobs will never answer. */
  failure?: string;
  /** For one job of a stream, the worker that has it. */
  slot?: WorkerSlot;
}

interface WorkerSlot {
  readonly worker: Thread;
  /** Its replies: how many it has sent, in shared memory, and how many have arrived. */
  readonly sent: Int32Array;
  received: number;
  /** The jobs of streams that it has yet to answer. */
  queued: number;
}

export interface MapOptions {
  /** How many results may wait to be read. By default there is no limit. */
  readonly ahead?: number;
  /** How many jobs repay the start of a thread. By default 1. */
  readonly jobsPerThread?: number;
}

/** The threads to use: as many as asked for, or all cores. */
export function threadCount(threads: number = navigator.hardwareConcurrency): number {
  checkOption("threads", threads, wholeNumber({ min: 1 }));
  return threads;
}

/**
 * Runs jobs on `threads` threads: the calling one, and workers that start when first needed.
 * The worker's module must call `serve` with the same function as `work`.
 */
export class WorkerPool<Job, Result> implements Disposable {
  /** The calling thread counts as having work unless it waits for a worker. */
  readonly activity: Activity = new Activity();
  readonly #slots: WorkerSlot[] = [];
  readonly #batches = new Map<number, Batch<Result>>();
  #batchCount = 0;
  readonly #waiting: (() => void)[] = [];
  #latestLocalJob: Promise<unknown> = Promise.resolve();

  constructor(
    readonly threads: number,
    private readonly startWorker: () => Thread,
    private readonly work: Work<Job, Result>,
  ) {
    this.activity.begin();
  }

  /**
   * The jobs' results, in the jobs' order. Every worker gets a copy of all the jobs, so their bulk
   * belongs in shared memory. An abort ends the results early. When they end, in whatever way, no
   * worker still holds one of the jobs.
   */
  async *map(
    jobs: readonly Job[],
    signal?: AbortSignal,
    { ahead = Infinity, jobsPerThread = 1 }: MapOptions = {},
  ): AsyncGenerator<Result> {
    if (signal?.aborted) return;
    const batch = this.#openBatch();
    const claims = new Claims(jobs.length);
    let taken: number | undefined;
    const cancel = (): void => {
      taken ??= claims.cancel();
    };
    signal?.addEventListener("abort", cancel);
    try {
      claims.allow(ahead);
      // This thread takes jobs too, so that a single job starts no worker.
      const worthwhile = Math.min(this.threads, Math.ceil(jobs.length / jobsPerThread));
      while (this.#slots.length < worthwhile - 1) this.#startSlot();
      for (const slot of this.#slots.slice(0, Math.max(0, jobs.length - 1))) {
        this.#send(slot, batch, jobs, claims);
      }

      for (let next = 0; next < (taken ?? jobs.length);) {
        if (batch.outcomes.has(next) || batch.failure) {
          const outcome = takeOutcome(batch, next++);
          if (!outcome) return;
          if (taken === undefined && ahead < Infinity) claims.allow(next + ahead);
          yield outcome.result;
          continue;
        }
        const job = this.#hasUnreadReplies ? -1 : claims.take();
        if (job >= 0) await this.#runLocally(batch, job, jobs[job], claims);
        else await this.#anyReply();
      }
    } finally {
      cancel();
      signal?.removeEventListener("abort", cancel);
      while (batch.finished < taken! && !batch.failure) await this.#anyReply();
      this.#batches.delete(batch.id);
    }
  }

  /**
   * Like `map`, for jobs that are still being made. The calling thread takes one only when it would
   * otherwise wait. A job's state must not be shared, since the results may be left unread.
   */
  async *stream(jobs: AsyncIterable<Job> | Iterable<Job>): AsyncGenerator<Result> {
    const pending: Batch<Result>[] = [];
    const isDone = (batch: Batch<Result>): boolean => batch.finished > 0 || Boolean(batch.failure);
    const takeFirst = (): Result => {
      const batch = pending.shift()!;
      this.#batches.delete(batch.id);
      return takeOutcome(batch, 0)!.result;
    };
    const ahead = STREAM_DEPTH * (this.threads - 1);
    let isFirst = true;
    try {
      for await (const job of jobs) {
        while (this.#hasUnreadReplies) await this.#anyReply();
        const batch = this.#openBatch();
        pending.push(batch);
        // The first job stays here, so that a small input starts no worker.
        batch.slot = isFirst ? undefined : this.#freeSlot();
        isFirst = false;
        if (batch.slot) {
          batch.slot.queued++;
          this.#send(batch.slot, batch, [job]);
        } else {
          await this.#runLocally(batch, 0, job);
        }

        // Results wait behind an earlier, slower job, and their number must stay bounded.
        while (!isDone(pending[0]) && pending.length > 3 * STREAM_DEPTH * this.threads) {
          await this.#anyReply();
        }
        // Some results stay behind, so that the workers have jobs while the caller is busy.
        while (pending.length > ahead && isDone(pending[0])) yield takeFirst();
      }
      while (pending.length > 0) {
        while (!isDone(pending[0])) await this.#anyReply();
        yield takeFirst();
      }
    } finally {
      for (const { id, slot, finished } of pending) {
        if (slot && finished === 0) slot.queued--;
        this.#batches.delete(id);
      }
    }
  }

  /** The same threads, for `passes`. The worker's module must give `serve` the same list. */
  teamFor(ownPasses: readonly Pass<never>[]): Team {
    const passes = [...COLUMN_PASSES, ...ownPasses];
    const run = <Input>(pass: Pass<Input>, input: Input, parts: readonly Part[]): void => {
      // A small input gets these checks too, so that a fault shows on it and not only on large
      // ones.
      checkShared(input);
      if (!passes.includes(pass)) throw new TypeError(`the workers lack the pass ${pass.name}`);
      const helpers = Math.min(this.threads, parts.length) - 1;
      if (helpers <= 0) return pass(input, parts);
      const request = requestPass(passes.indexOf(pass), input, parts);
      while (this.#slots.length < helpers) this.#startSlot();
      for (const { worker } of this.#slots.slice(0, helpers)) {
        worker.postMessage({ ...request, activity: this.activity.shared });
      }
      joinPass(pass, request);
      finishPass(request, this.activity);
    };
    return {
      threads: this.threads,
      run,
      divide: (size, maxParts = Infinity) => partsForThreads(this.threads, size, maxParts),
    };
  }

  close(): void {
    for (const slot of [...this.#slots]) this.#retire(slot, "the pool was closed");
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * Deno delivers a message only after many turns of a busy event loop, but at once to an idle one.
   */
  get #hasUnreadReplies(): boolean {
    return this.#slots.some(({ sent, received }) => Atomics.load(sent, 0) > received);
  }

  #openBatch(): Batch<Result> {
    const batch = { id: this.#batchCount++, outcomes: new Map(), finished: 0 };
    this.#batches.set(batch.id, batch);
    return batch;
  }

  #send(slot: WorkerSlot, { id }: Batch<Result>, jobs: readonly Job[], claims?: Claims): void {
    const activity = this.activity.shared;
    const request: Request<Job> = { id, jobs, claims: claims?.shared, activity, sent: slot.sent };
    slot.worker.postMessage(request);
  }

  /** One job at a time, even for several callers, since `work` may keep state between steps. */
  async #runLocally(
    batch: Batch<Result>,
    number: number,
    job: Job,
    claims?: Claims,
  ): Promise<void> {
    const run = async (): Promise<Outcome<Result>> => {
      const pacer = new Pacer();
      for (const steps = this.work(job); !claims?.isCancelled && !batch.failure;) {
        const step = steps.next();
        if (step.done || pacer.isDue()) await pacer.yieldToEventLoop();
        if (step.done) return { result: step.value };
      }
      return batch.failure ? { failure: batch.failure } : { cancelled: true };
    };
    const outcome = this.#latestLocalJob.then(run, run);
    this.#latestLocalJob = outcome;
    try {
      batch.outcomes.set(number, await outcome);
    } finally {
      batch.finished++;
    }
  }

  /** An idle worker, a new one, or the one with the shortest queue if that has room. */
  #freeSlot(): WorkerSlot | undefined {
    let best: WorkerSlot | undefined;
    for (const slot of this.#slots) if (!best || slot.queued < best.queued) best = slot;
    if (best?.queued !== 0 && this.#slots.length < this.threads - 1) return this.#startSlot();
    return best && best.queued < STREAM_DEPTH ? best : undefined;
  }

  #startSlot(): WorkerSlot {
    const sent = sharedInts(1);
    const slot: WorkerSlot = { worker: this.startWorker(), sent, received: 0, queued: 0 };
    slot.worker.onmessage = ({ data: { id, outcomes } }: Message<Reply<Result>>): void => {
      slot.received++;
      const batch = this.#batches.get(id);
      if (batch) {
        for (const [job, outcome] of outcomes) batch.outcomes.set(job, outcome);
        batch.finished += outcomes.length;
        if (batch.slot) slot.queued--;
      }
      this.#wake();
    };
    slot.worker.onerror = (event: ThreadError): void => {
      event.preventDefault();
      this.#retire(slot, event.message);
    };
    this.#slots.push(slot);
    return slot;
  }

  #retire(slot: WorkerSlot, failure: string): void {
    slot.worker.terminate();
    if (this.#slots.includes(slot)) this.#slots.splice(this.#slots.indexOf(slot), 1);
    for (const batch of this.#batches.values()) batch.failure ??= failure;
    this.#wake();
  }

  #anyReply(): Promise<void> {
    if (this.#waiting.length === 0) this.activity.end();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    if (this.#waiting.length === 0) return;
    this.activity.begin();
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}

/** Undefined if the job was cancelled. It throws if the job failed, or a worker was lost. */
function takeOutcome<Result>(batch: Batch<Result>, job: number): { result: Result } | undefined {
  const outcome = batch.outcomes.get(job) ?? { failure: batch.failure! };
  batch.outcomes.delete(job);
  if ("failure" in outcome) throw new BackendError(`a worker failed: ${outcome.failure}`);
  return "result" in outcome ? outcome : undefined;
}
