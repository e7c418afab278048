/** A worker that keeps state, and makes one stream of items for the thread that started it. */
import { sharedInts } from "../collections/arena.ts";
import { BackendError, causeOf, InputError } from "../errors.ts";
import { type Message, parentThread, type Thread, type ThreadError } from "../platform/threads.ts";

/** How many items may be made before they are read. */
const AHEAD = 16;

interface StreamRequest<Job> {
  readonly job: Job;
  /** In shared memory, how many items have been read. */
  readonly taken: Int32Array;
}

type StreamReply<Item> = { item: Item } | { failure: string; isInputError: boolean } | {
  end: true;
};

/** The worker is at work from the start, and not only once an item is asked for. */
export class WorkerStream<Job, Item> implements AsyncIterable<Item>, Disposable {
  readonly #replies: StreamReply<Item>[] = [];
  readonly #taken = sharedInts(1);
  #wake = (): void => {};

  constructor(private readonly worker: Thread, job: Job, private readonly signal?: AbortSignal) {
    const receive = (reply: StreamReply<Item>): void => {
      this.#replies.push(reply);
      this.#wake();
    };
    worker.onmessage = ({ data }: Message<StreamReply<Item>>): void => receive(data);
    worker.onerror = (event: ThreadError): void => {
      event.preventDefault();
      receive({ failure: event.message, isInputError: false });
    };
    signal?.addEventListener("abort", this.#onAbort);
    worker.postMessage({ job, taken: this.#taken } satisfies StreamRequest<Job>);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    for (;;) {
      this.signal?.throwIfAborted();
      const reply = this.#replies.shift();
      if (!reply) await new Promise<void>((resolve) => this.#wake = resolve);
      else if ("end" in reply) return;
      else if ("item" in reply) {
        Atomics.add(this.#taken, 0, 1);
        Atomics.notify(this.#taken, 0);
        yield reply.item;
      } else if (reply.isInputError) throw new InputError(reply.failure);
      else throw new BackendError(`a worker failed: ${reply.failure}`);
    }
  }

  [Symbol.dispose](): void {
    this.signal?.removeEventListener("abort", this.#onAbort);
    this.worker.terminate();
  }

  readonly #onAbort = (): void => this.#wake();
}

/** Answers a `WorkerStream` from inside a worker. */
export function serveStream<Job, Item>(
  make: (job: Job) => AsyncIterable<Item>,
  transferList: (item: Item) => ArrayBufferLike[],
): void {
  const scope = parentThread();
  scope.onmessage = async (
    { data: { job, taken } }: Message<StreamRequest<Job>>,
  ): Promise<void> => {
    let sent = 0;
    try {
      for await (const item of make(job)) {
        scope.postMessage({ item }, transferList(item) as ArrayBuffer[]);
        sent++;
        Atomics.wait(taken, 0, sent - AHEAD);
      }
      scope.postMessage({ end: true });
    } catch (error) {
      scope.postMessage({ failure: causeOf(error), isInputError: error instanceof InputError });
    }
  };
}
