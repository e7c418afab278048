import { quote } from "../../runtime/errors.ts";
import { badValue } from "../../runtime/options.ts";
import type { Backend, Scorer } from "./backend.ts";
import { CpuScorer } from "./cpu_scorer.ts";

/** The options of every function that scores. */
export interface BackendOptions {
  /** From `openBackend`; the caller closes it. By default the call has a CPU backend of its own. */
  backend?: Backend;
  /** The threads of that default backend. By default, one per core. */
  threads?: number;
}

/** The caller's backend, or a new one that is closed when the lease is disposed of. */
export function leaseScorer({ backend, threads }: BackendOptions): { scorer: Scorer } & Disposable {
  if (backend === undefined) {
    const scorer = new CpuScorer(threads, "no other backend was given");
    return { scorer, [Symbol.dispose]: (): void => scorer.close() };
  }
  if (typeof (backend as Partial<Scorer>).search !== "function") {
    throw badValue(
      "backend",
      typeof backend === "string" ? quote(backend) : "another object",
      "one from openBackend",
    );
  }
  return { scorer: backend as Scorer, [Symbol.dispose]: (): void => {} };
}
