import { basename, dirname, join, resolve } from "node:path";
import { causeOf, CoppiceError, InputError } from "../errors.ts";
import { Pacer } from "../threads/worker_pool.ts";
import { type Chunks, gzip } from "./compression.ts";

/** Content for a path. `"-"` is standard output, and a path that ends in `.gz` is compressed. */
export interface Output {
  readonly path: string;
  readonly chunks: Chunks;
  /** The chunks are written as they are, whatever the extension. */
  readonly isEncoded?: boolean;
}

const TEXT_CHUNK_SIZE = 1 << 16;

/** Temporary files that exist now. They go when the process exits, however early. */
const temporaries = new Set<string>();

/** Fails now if `writeOutputs` could not write to `path` later. */
export async function checkWritable(path: string): Promise<void> {
  using files = new OutputFiles();
  if (await naming(path, () => locate(path))) await files.open(path);
}

/** Writes each file under a temporary name, and renames them only once all are whole. */
export async function writeOutputs(outputs: readonly Output[]): Promise<void> {
  using files = new OutputFiles();
  const write = async ({ path, chunks, isEncoded }: Output): Promise<void> => {
    const file = await files.open(path);
    for await (const chunk of !isEncoded && isGzipPath(path) ? gzip(chunks) : chunks) {
      await file.write(chunk);
    }
  };
  const streams: Output[] = [];
  for (const output of outputs) {
    if (await naming(output.path, () => locate(output.path))) await write(output);
    else streams.push(output);
  }
  await files.commit();
  // Streams come last, so that a reader who stops early costs no file.
  for (const output of streams) await write(output).then(() => files.commit());
}

export function isGzipPath(path: string): boolean {
  return /\.b?gz$/i.test(path);
}

/** An output that is being written. */
export class OutputFile {
  readonly #pacer = new Pacer();

  constructor(
    readonly path: string,
    /** Undefined for standard output. */
    readonly file: Deno.FsFile | undefined,
    readonly staged?: { temporary: string; target: string; replaces: boolean },
  ) {}

  /** The chunk may be reused once this returns. */
  write(chunk: Uint8Array): Promise<void> {
    return naming(this.path, async () => {
      // An asynchronous write copies its bytes, so only a pipe, which may block for long, gets one.
      for (let at = 0; at < chunk.length;) {
        const rest = chunk.subarray(at);
        at += this.staged
          ? this.file!.writeSync(rest)
          : await (this.file ?? Deno.stdout).write(rest);
      }
      if (this.#pacer.isDue()) await this.#pacer.yieldToEventLoop();
    });
  }

  async finish(): Promise<void> {
    // The old content must not go before the new is on the disk.
    if (this.staged?.replaces) await naming(this.path, () => this.file!.syncData());
  }
}

/** Outputs that are written side by side. Files appear at `commit`, and without one, never. */
export class OutputFiles implements Disposable {
  readonly #open: OutputFile[] = [];

  open(path: string): Promise<OutputFile> {
    return naming(path, async () => {
      const target = await locate(path);
      const output = target
        ? await stage(path, target)
        : new OutputFile(path, path === "-" ? undefined : await Deno.open(path, { append: true }));
      this.#open.push(output);
      return output;
    });
  }

  async commit(): Promise<void> {
    for (const output of this.#open) await output.finish();
    for (const { path, staged } of this.#open) {
      if (staged) await naming(path, () => Deno.rename(staged.temporary, staged.target));
    }
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    for (const { file, staged } of this.#open.splice(0)) {
      file?.close();
      if (staged) discard(staged.temporary);
    }
  }
}

/** Encodes many short strings as fewer, larger chunks. */
export function* encodeText(parts: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = "";
  for (const part of parts) {
    text += part;
    if (text.length < TEXT_CHUNK_SIZE) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}

/** A chunk that is made when its turn comes, such as the index of the output before it. */
export function* lazily(make: () => Uint8Array): Generator<Uint8Array> {
  yield make();
}

/** Whether an error came from a reader that closed its end of a pipe. */
export function isClosedPipe(error: unknown): boolean {
  return error instanceof Deno.errors.BrokenPipe ||
    (error instanceof InputError && isClosedPipe(error.cause));
}

/** Whether two paths lead to one file, which need not exist yet. */
export async function sameFile(a: string, b: string): Promise<boolean> {
  if (a === "-" || b === "-") return false;
  return await fileIdentity(a) === await fileIdentity(b);
}

/** The same text for all paths that lead to one file. */
export function fileIdentity(path: string): Promise<string> {
  return path === "-" ? Promise.resolve(path) : Deno.realPath(path).catch(() => resolve(path));
}

/** The file to replace, past any links; undefined for a pipe or device, which is written to. */
async function locate(path: string): Promise<string | undefined> {
  // These may lead to a file that the shell opened, perhaps to append to it.
  if (path === "-" || /^\/dev\/(?:std(?:out|err)$|fd\/)/.test(path)) return undefined;
  const info = await statIfThere(path);
  if (info?.isDirectory || path.endsWith("/")) throw new Error("it is a folder");
  if (!info) return path;
  if (!info.isFile) return undefined;
  // A rename would replace a read-only file without asking.
  (await Deno.open(path, { write: true })).close();
  return await Deno.realPath(path);
}

async function stage(path: string, target: string): Promise<OutputFile> {
  const unique = crypto.randomUUID().slice(0, 8), old = await statIfThere(target);
  const temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${unique}.tmp`);
  // No await lies between making the file and noting it, so no signal can either.
  const file = Deno.openSync(temporary, {
    write: true,
    createNew: true,
    mode: old?.mode ?? undefined,
  });
  if (temporaries.size === 0) addEventListener("unload", discardAll);
  temporaries.add(temporary);
  return new OutputFile(path, file, { temporary, target, replaces: old !== undefined });
}

function discard(temporary: string): void {
  temporaries.delete(temporary);
  if (temporaries.size === 0) removeEventListener("unload", discardAll);
  try {
    Deno.removeSync(temporary);
  } catch {
    // It was renamed, or never made.
  }
}

function discardAll(): void {
  temporaries.forEach(discard);
}

async function statIfThere(path: string): Promise<Deno.FileInfo | undefined> {
  try {
    return await Deno.stat(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

async function naming<T>(path: string, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if (error instanceof CoppiceError) throw error;
    const cause = error instanceof Deno.errors.NotFound
      ? "its folder does not exist"
      : causeOf(error);
    throw new InputError(`cannot write ${path}: ${cause}`, { cause: error });
  }
}
