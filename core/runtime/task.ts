/**
 * What the functions of all five tools share: aborting, progress, warnings and streamed results.
 */

/** How far a function has come. Each tool adds fields of its own. */
export interface Progress {
  /** What it is doing, such as `"reading"`. */
  readonly stage: string;
  /** The share of that stage that is done, from 0 to 1. Undefined if the total is not known. */
  readonly done: number | undefined;
}

/** The progress of a function that reads its inputs from start to end. */
export interface ReadingProgress extends Progress {
  /** The bytes read so far, before decompression. */
  readonly bytes: number;
}

/** Something that a function left out, filled in or found odd, but that did not stop it. */
export interface Warning {
  /** A name for programs to test. Later versions may add kinds. */
  readonly kind: string;
  /** A sentence for a user. */
  readonly message: string;
}

/** The options that every tool takes. */
export interface TaskOptions<P extends Progress = Progress, W extends Warning = Warning> {
  /** Stops the work, which then throws the signal's reason. */
  signal?: AbortSignal;
  /** Told how far the work has come. */
  onProgress?: (progress: P) => void;
  /** Told of each warning. Without it, warnings are dropped. */
  onWarn?: (warning: W) => void;
}

/** Results as they are made. Disposing of it closes its files and stops its threads. */
export type ResultStream<T> = ReadableStream<T> & AsyncDisposable;

export function resultStream<T>(results: AsyncGenerator<T>): ResultStream<T> {
  // Ending the generator works even while a reader holds the stream's lock, as `cancel` does not.
  const dispose = async (): Promise<void> => {
    await results.return(undefined);
  };
  return Object.assign(ReadableStream.from(results), { [Symbol.asyncDispose]: dispose });
}

/** Gives a warning to `onWarn`, and its message to `onWarning`, which some tools also take. */
export function warn(
  options: Pick<TaskOptions, "onWarn"> & { onWarning?: (message: string) => void },
  kind: string,
  message: string,
): void {
  options.onWarn?.({ kind, message });
  options.onWarning?.(message);
}
