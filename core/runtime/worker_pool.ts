import { setImmediate } from "node:timers/promises";
import { BackendError, causeOf } from "./errors.ts";

/** Jobs queued on each worker, so that it stays busy while the calling thread does a job. */
const QUEUE_DEPTH = 3;
/** Results per thread that may wait for an earlier, slower job. */
const WINDOW = 16;

type Reply<Result> = { result: Result } | { failure: string };

interface Ticket<Result> {
  reply?: Reply<Result>;
}

interface Lane<Result> {
  worker: Worker;
  /** A worker answers in the order in which it was asked. */
  queue: Ticket<Result>[];
}

/** Lets timers, signals and messages run in the middle of long synchronous work. */
export function breathe(): Promise<void> {
  return setImmediate();
}

/**
 * Runs jobs on `threads` threads: the calling one, and workers that start when first needed.
 * The worker's module must call `serve` with the same function as `work`.
 */
export class WorkerPool<Job, Result> {
  readonly #lanes: Lane<Result>[] = [];
  #waiting: (() => void)[] = [];

  constructor(
    readonly threads: number,
    private readonly startWorker: () => Worker,
    private readonly work: (job: Job) => Result,
  ) {}

  /** The jobs' results, in the jobs' order. When it ends, no worker still holds one of them. */
  async *map(jobs: readonly Job[], signal?: AbortSignal): AsyncGenerator<Result> {
    const tickets: Ticket<Result>[] = [];
    let next = 0;
    const mayStart = (): boolean =>
      next < jobs.length && tickets.length < WINDOW * this.threads && !signal?.aborted;
    try {
      while (tickets.length > 0 || mayStart()) {
        // The last job is left for this thread, so that a single job starts no worker.
        while (mayStart() && next < jobs.length - 1) {
          const lane = this.#freeLane();
          if (!lane) break;
          const ticket: Ticket<Result> = {};
          lane.worker.postMessage(jobs[next++]);
          lane.queue.push(ticket);
          tickets.push(ticket);
        }
        const reply = tickets[0]?.reply;
        if (reply) {
          if ("failure" in reply) throw new BackendError(`a worker failed: ${reply.failure}`);
          tickets.shift();
          yield reply.result;
        } else if (mayStart()) {
          tickets.push({ reply: { result: this.work(jobs[next++]) } });
          await breathe();
        } else {
          await this.#anyReply();
        }
      }
    } finally {
      while (tickets.some((ticket) => !ticket.reply)) await this.#anyReply();
    }
  }

  close(): void {
    for (const lane of [...this.#lanes]) this.#retire(lane, "the pool was closed");
  }

  #freeLane(): Lane<Result> | undefined {
    let best: Lane<Result> | undefined;
    for (const lane of this.#lanes) if (!best || lane.queue.length < best.queue.length) best = lane;
    if (best?.queue.length !== 0 && this.#lanes.length < this.threads - 1) return this.#openLane();
    return best && best.queue.length < QUEUE_DEPTH ? best : undefined;
  }

  #openLane(): Lane<Result> {
    const lane: Lane<Result> = { worker: this.startWorker(), queue: [] };
    lane.worker.onmessage = (event: MessageEvent<Reply<Result>>): void => {
      const ticket = lane.queue.shift();
      if (ticket) ticket.reply = event.data;
      this.#wake();
    };
    lane.worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.#retire(lane, event.message);
    };
    this.#lanes.push(lane);
    return lane;
  }

  #retire(lane: Lane<Result>, failure: string): void {
    lane.worker.terminate();
    if (this.#lanes.includes(lane)) this.#lanes.splice(this.#lanes.indexOf(lane), 1);
    for (const ticket of lane.queue.splice(0)) ticket.reply = { failure };
    this.#wake();
  }

  #anyReply(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}

/** Answers a `WorkerPool` from inside a worker. */
export function serve<Job, Result>(work: (job: Job) => Result): void {
  const scope = globalThis as unknown as Worker;
  scope.onmessage = (event: MessageEvent<Job>): void => {
    try {
      scope.postMessage({ result: work(event.data) });
    } catch (error) {
      scope.postMessage({ failure: causeOf(error) });
    }
  };
}
