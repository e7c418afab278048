/**
 * Loops over shared memory, on all threads. To its caller a pass is one synchronous step: the
 * calling thread takes parts as the workers do, and waits only for those that they have begun.
 */
import { sharedInts } from "../collections/arena.ts";
import { BackendError, causeOf } from "../errors.ts";
import type { Activity } from "./activity.ts";
import { Claims, NO_JOB } from "./claims.ts";

/** A range of items. */
export interface Part {
  readonly from: number;
  readonly to: number;
  /** Its place among the parts of its pass. */
  readonly number: number;
}

/** Does the parts that its thread is given. Its results go to the arrays of its input. */
export type Pass<Input> = (input: Input, parts: Iterable<Part>) => void;

export interface Team {
  readonly threads: number;
  /** Ranges of about equal size that cover `size` items. There is at least one. */
  divide(size: number, maxParts?: number): Part[];
  /** All the typed arrays of `input` must be in shared memory. */
  run<Input>(pass: Pass<Input>, input: Input, parts: readonly Part[]): void;
}

/** The team of only the calling thread. */
export const ALONE: Team = {
  threads: 1,
  divide: (size) => equalParts(size, 1),
  run: (pass, input, parts) => pass(input, parts),
};

/** A worker compiles a pass anew, and over fewer items that takes longer than it saves. */
const MIN_SHARED_SIZE = 1 << 19;
/** A shorter part does not repay the message to a worker. */
const MIN_PART_SIZE = 1 << 14;
/** Parts differ in their work, and a worker may come late. */
const PARTS_PER_THREAD = 8;

/** `Team.divide` for so many threads. */
export function partsForThreads(threads: number, size: number, maxParts: number): Part[] {
  const wanted = threads === 1 || size < MIN_SHARED_SIZE ? 1 : threads * PARTS_PER_THREAD;
  const count = Math.min(wanted, maxParts, size / MIN_PART_SIZE);
  return equalParts(size, Math.floor(count) || 1);
}

export function equalParts(size: number, count: number): Part[] {
  const cut = (number: number): number => Math.floor(size * number / count);
  return Array.from({ length: count }, (_, number) => (
    { from: cut(number), to: cut(number + 1), number }
  ));
}

/** What a worker needs to join a pass. */
export interface PassRequest {
  /** The pass's place in the list that the pool and its workers both have. */
  readonly pass: number;
  readonly input: unknown;
  readonly parts: readonly Part[];
  readonly claims: Int32Array;
  /** In shared memory: the parts that have ended, and the length of a message in `failure`. */
  readonly state: Int32Array;
  readonly failure: Int32Array;
}

// The fields of `PassRequest.state`.
const ENDED = 0;
const FAILURE_LENGTH = 1;
const MAX_FAILURE_LENGTH = 200;

export function requestPass(pass: number, input: unknown, parts: readonly Part[]): PassRequest {
  const claims = new Claims(parts.length);
  claims.allow(parts.length);
  const [state, failure] = [sharedInts(2), sharedInts(MAX_FAILURE_LENGTH)];
  return { pass, input, parts, claims: claims.shared, state, failure };
}

/** A worker would get a copy of any other array, and what it wrote there would be lost. */
export function checkShared(value: unknown): void {
  if (!ArrayBuffer.isView(value)) {
    if (typeof value === "object" && value) Object.values(value).forEach(checkShared);
  } else if (!(value.buffer instanceof SharedArrayBuffer) && value.byteLength > 0) {
    throw new TypeError("a pass was given an array that is not in shared memory");
  }
}

/** Does all the parts that this thread can get. A failure is left for `finishPass` to throw. */
export function joinPass(pass: Pass<never>, request: PassRequest): void {
  const { input, parts, state, failure } = request;
  const claims = new Claims(parts.length, request.claims);
  const endPart = (): void => {
    Atomics.add(state, ENDED, 1);
    Atomics.notify(state, ENDED);
  };
  let part = claims.take();
  function* taken(): Generator<Part> {
    for (; part !== NO_JOB; part = claims.take()) {
      yield parts[part];
      endPart();
    }
  }

  try {
    if (part !== NO_JOB) pass(input as never, taken());
  } catch (error) {
    const message = causeOf(error).slice(0, MAX_FAILURE_LENGTH) || "no reason";
    failure.set(Array.from(message, (letter) => letter.codePointAt(0)!));
    Atomics.store(state, FAILURE_LENGTH, message.length);
  }
  // A pass that has failed, or given up, leaves parts that no thread may be waited for.
  for (; part !== NO_JOB; part = claims.take()) endPart();
}

/** Blocks until the other threads have ended their parts. */
export function finishPass({ parts, state, failure }: PassRequest, activity: Activity): void {
  activity.end();
  for (let ended; (ended = Atomics.load(state, ENDED)) < parts.length;) {
    Atomics.wait(state, ENDED, ended);
  }
  activity.begin();
  const length = Atomics.load(state, FAILURE_LENGTH);
  if (length === 0) return;
  throw new BackendError(`a thread failed: ${String.fromCodePoint(...failure.slice(0, length))}`);
}

/** Turns each part's count into where its items start. Returns where they end. */
export function startsOfParts(counts: Int32Array): number {
  let first = 0;
  for (let part = 0; part < counts.length; part++) {
    const count = counts[part];
    counts[part] = first;
    first += count;
  }
  return first;
}
