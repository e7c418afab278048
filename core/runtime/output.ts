import { basename, dirname, join, resolve } from "node:path";
import { type Chunks, gzip } from "./compression.ts";
import { causeOf, CoppiceError, InputError } from "./errors.ts";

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
  await naming(path, async () => {
    const target = await locate(path);
    if (target) await stage(target, []).then(discard);
  });
}

/** Writes each file under a temporary name, and renames them only once all are whole. */
export async function writeOutputs(outputs: readonly Output[]): Promise<void> {
  const staged: { path: string; temporary: string; target: string }[] = [];
  const streams: Output[] = [];
  try {
    for (const { path, chunks: plain, isEncoded } of outputs) {
      await naming(path, async () => {
        const chunks = !isEncoded && /\.gz$/i.test(path) ? gzip(plain) : plain,
          target = await locate(path);
        if (target) staged.push({ path, temporary: await stage(target, chunks), target });
        else streams.push({ path, chunks });
      });
    }
    for (const { path, temporary, target } of staged) {
      await naming(path, () => Deno.rename(temporary, target));
    }
  } finally {
    for (const { temporary } of staged) discard(temporary);
  }
  // Streams come last, so that a reader who stops early costs no file.
  for (const { path, chunks } of streams) {
    await naming(path, async () => {
      using file = path === "-" ? undefined : await Deno.open(path, { append: true });
      await writeChunks(file ?? Deno.stdout, chunks);
    });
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

async function stage(target: string, chunks: Chunks): Promise<string> {
  const unique = crypto.randomUUID().slice(0, 8);
  const temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${unique}.tmp`);
  if (temporaries.size === 0) addEventListener("unload", discardAll);
  temporaries.add(temporary);
  try {
    const mode = (await statIfThere(target))?.mode ?? undefined;
    using file = await Deno.open(temporary, { write: true, createNew: true, mode });
    await writeChunks(file, chunks);
    await file.syncData();
    return temporary;
  } catch (error) {
    discard(temporary);
    throw error;
  }
}

async function writeChunks(file: Pick<Deno.FsFile, "write">, chunks: Chunks): Promise<void> {
  const write = async (chunk: Uint8Array): Promise<void> => {
    for (let at = 0; at < chunk.length;) at += await file.write(chunk.subarray(at));
  };
  // A chunk is written while the next one is made.
  let writing = Promise.resolve();
  try {
    for await (const chunk of chunks) {
      await writing;
      (writing = write(chunk)).catch(() => {});
    }
  } finally {
    await writing;
  }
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

async function naming(path: string, write: () => Promise<unknown>): Promise<void> {
  try {
    await write();
  } catch (error) {
    if (error instanceof CoppiceError) throw error;
    const cause = error instanceof Deno.errors.NotFound
      ? "its folder does not exist"
      : causeOf(error);
    throw new InputError(`cannot write ${path}: ${cause}`, { cause: error });
  }
}
