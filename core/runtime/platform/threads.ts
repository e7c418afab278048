/** Threads in the shape of web workers, under Deno and Node alike. */
import { IS_DENO, nodeModule } from "./host.ts";

export interface Message<Data> {
  readonly data: Data;
}

export interface ThreadError {
  readonly message: string;
  preventDefault(): void;
}

/** One end of the line between two threads. */
export interface Port {
  onmessage: ((message: Message<never>) => void) | null;
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
}

export interface Thread extends Port {
  onerror: ((error: ThreadError) => void) | null;
  terminate(): void;
}

export function startThread(module: URL): Thread {
  if (IS_DENO) return new Worker(module, { type: "module" }) as Thread;
  const { Worker: NodeWorker } = nodeModule("node:worker_threads");
  // A registry that compiles the source renames its files in imports, but not in URLs.
  const compiled = import.meta.url.endsWith(".js")
    ? new URL(module.href.replace(/\.ts$/, ".js"))
    : module;
  // Some of the program's own flags, such as --input-type, are errors for a worker.
  const worker = new NodeWorker(compiled, { execArgv: [] });
  const thread: Thread = {
    onmessage: null,
    onerror: null,
    postMessage: (message, transfer) => worker.postMessage(message, transfer),
    terminate: () => void worker.terminate(),
  };
  worker.on("message", (data: unknown) => thread.onmessage?.({ data: data as never }));
  worker.on(
    "error",
    ({ message }: Error) => thread.onerror?.({ message, preventDefault(): void {} }),
  );
  return thread;
}

/** Inside a worker, the thread that started it. */
export function parentThread(): Port {
  return (IS_DENO ? globalThis : nodeModule("node:worker_threads").parentPort) as unknown as Port;
}
