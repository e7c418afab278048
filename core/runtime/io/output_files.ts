/**
 * Outputs while they are written. A regular file is staged under a temporary name until it is
 * whole.
 */
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors.ts";
import { fileSystem, type OpenFile } from "../platform/file_system.ts";
import { onExit } from "../platform/host.ts";
import { Pacer } from "../threads/pacer.ts";
import type { Chunks } from "./chunks.ts";
import { type Destination, namingErrors, pathOf, statIfThere, targetFile } from "./destination.ts";

/** An open output. */
export interface OutputFile {
  /** The chunk may be reused once this returns. */
  write(chunk: Uint8Array): Promise<void>;
}

interface OpenOutput extends OutputFile, Disposable {
  /** The part of committing that can fail for lack of space. */
  flush?(): Promise<void>;
  commit?(): Promise<void>;
}

const PERMISSION_BITS = 0o777;

/** Temporary files that exist now. They go when the process exits, however early. */
const temporaries = new Set<string>();
let stopWatchingExit = (): void => {};

/** Outputs that are written side by side. Files appear at `commit`, and without one, never. */
export class OutputFiles implements Disposable {
  readonly #open: OpenOutput[] = [];

  async open(destination: Destination): Promise<OutputFile> {
    const output = destination instanceof WritableStream
      ? openStream(destination)
      : await openPath(pathOf(destination)!);
    this.#open.push(output);
    return output;
  }

  /** Opens an output, and writes the chunks to it as they are. */
  async write(destination: Destination, chunks: Chunks, signal?: AbortSignal): Promise<void> {
    const output = await this.open(destination);
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      await output.write(chunk);
    }
  }

  async commit(): Promise<void> {
    for (const output of this.#open) await output.flush?.();
    for (const output of this.#open) await output.commit?.();
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    for (const output of this.#open.splice(0)) output[Symbol.dispose]();
  }
}

function openStream(stream: WritableStream<Uint8Array>): OpenOutput {
  const writer = stream.getWriter();
  return {
    // The stream's reader may keep a chunk, so it gets a copy.
    write: (chunk) => writer.write(new Uint8Array(chunk)),
    flush: () => writer.close(),
    [Symbol.dispose](): void {
      // This does nothing to a closed stream. Any other must not look whole to its reader.
      writer.abort(new InputError("the output is incomplete")).catch(() => {});
      writer.releaseLock();
    },
  };
}

function openPath(path: string): Promise<OpenOutput> {
  return namingErrors(path, async () => {
    const target = await targetFile(path);
    return target === undefined ? await openPipe(path) : await openStaged(path, target);
  });
}

/** Standard output, a named pipe or a device. A write may block for long, so it is asynchronous. */
async function openPipe(path: string): Promise<OpenOutput> {
  const file = path === "-" ? undefined : await fileSystem.open(path, { append: true });
  const writeAll = async (chunk: Uint8Array): Promise<void> => {
    for (let at = 0; at < chunk.length;) {
      at += await (file ?? fileSystem.stdout).write(chunk.subarray(at));
    }
  };
  return {
    write: (chunk) => namingErrors(path, () => writeAll(chunk)),
    [Symbol.dispose]: () => file?.close(),
  };
}

async function openStaged(path: string, target: string): Promise<OpenOutput> {
  const old = await statIfThere(target);
  const { file, temporary } = createTemporary(target, old?.mode ?? undefined);
  const pacer = new Pacer();
  const writeAll = async (chunk: Uint8Array): Promise<void> => {
    // An asynchronous write would copy the bytes first.
    for (let at = 0; at < chunk.length;) at += file.writeSync(chunk.subarray(at));
    if (pacer.isDue()) await pacer.yieldToEventLoop();
  };
  return {
    write: (chunk) => namingErrors(path, () => writeAll(chunk)),
    async flush(): Promise<void> {
      // The old content must not go before the new is on the disk.
      if (old) await namingErrors(path, () => file.syncData());
    },
    commit: () => namingErrors(path, () => fileSystem.rename(temporary, target)),
    [Symbol.dispose](): void {
      file.close();
      discard(temporary);
    },
  };
}

/** It is synchronous, so that no signal can come between making the file and noting it. */
function createTemporary(
  target: string,
  mode: number | undefined,
): { file: OpenFile; temporary: string } {
  const unique = crypto.randomUUID().slice(0, 8);
  const temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${unique}.tmp`);
  const file = fileSystem.openSync(temporary, { write: true, createNew: true, mode });
  if (temporaries.size === 0) stopWatchingExit = onExit(discardAll);
  temporaries.add(temporary);
  try {
    // The umask has taken bits from the mode, such as a group's right to write.
    if (mode !== undefined) fileSystem.chmodSync(temporary, mode & PERMISSION_BITS);
  } catch {
    // Some file systems have no modes, which is no reason to lose the output.
  }
  return { file, temporary };
}

function discard(temporary: string): void {
  temporaries.delete(temporary);
  if (temporaries.size === 0) stopWatchingExit();
  try {
    fileSystem.removeSync(temporary);
  } catch {
    // It was renamed, or never made.
  }
}

function discardAll(): void {
  temporaries.forEach(discard);
}
