import { BackendError } from "../../runtime/errors.ts";
import type { Team } from "../../runtime/threads/team.ts";
import type { DenseScorer } from "../dense/moves/scorer.ts";
import type { SparseScorer } from "../sparse/moves/scorer.ts";

/**
 * Where scoring runs. Get one from `openBackend`, share it between calls, and close it or dispose
 * of it.
 */
export interface Backend extends Disposable {
  /** What does the scoring. For `"auto"` it is `"gpu"` once a device has finished a search. */
  readonly name: "cpu" | "gpu";
  /** Why that one, in words for a user. */
  readonly reason: string;
  /** Stops the workers and frees the device. */
  close(): void;
}

/** What a backend has had a GPU do. */
export interface GpuUsage {
  /** The quick searches that finished on the device. */
  searches: number;
  dispatches: number;
  /** Of all dispatches, the median number of workgroups. */
  medianWorkgroups: number;
  readbacks: number;
  bytesUp: number;
  bytesDown: number;
  /** The host's time in the calls that the device serves, without its waits for the device. */
  hostSeconds: number;
}

export const NO_GPU_USAGE: Readonly<GpuUsage> = {
  searches: 0,
  dispatches: 0,
  medianWorkgroups: 0,
  readbacks: 0,
  bytesUp: 0,
  bytesDown: 0,
  hostSeconds: 0,
};

/** What the optimiser asks of a backend. All backends give the same answers, in the same order. */
export interface Scorer extends Backend, SparseScorer, DenseScorer {
  /** For how long two or more of the CPU's threads have had work. */
  readonly parallelSeconds: number;
  readonly gpuUsage: Readonly<GpuUsage>;
}

/** A search keeps track of its score move by move, and the backend scores its tree afresh. */
export function checkRescored(tracked: number, rescored: number, { name }: Backend): void {
  if (rescored === tracked) return;
  throw new BackendError(
    `the search ended at ${tracked}, but the ${name} scores its tree at ${rescored}. ` +
      "This is a fault in coppice or in the device's driver.",
  );
}

/** The share of a process's `seconds` in which its backend had work for only one thread. */
export function serialShare(backend: Backend, seconds: number): number {
  return 1 - (backend as Scorer).parallelSeconds / seconds;
}

export function teamOf(backend: Backend): Team {
  return (backend as Scorer).team;
}

export function gpuUsageOf(backend: Backend): Readonly<GpuUsage> {
  return (backend as Scorer).gpuUsage;
}
