/** Where outputs go, and which file a path leads to. */
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { causeOf, CoppiceError, InputError, UsageError } from "../errors.ts";
import { type FileInfo, fileSystem, isBrokenPipe, isNotFound } from "../platform/file_system.ts";
import { nodeModule } from "../platform/host.ts";
import type { DataSource } from "./source.ts";

/**
 * Where to write: a file's path (`"-"` is standard output) or `file:` URL, or a stream, which is
 * closed afterwards. A file appears whole or not at all, and is compressed if its name ends in
 * `.gz`.
 */
export type Destination = string | URL | WritableStream<Uint8Array>;

/** Linux follows no longer chain. */
const MAX_LINKS = 40;

export function isDestination(value: unknown): value is Destination {
  return typeof value === "string" || value instanceof URL || value instanceof WritableStream;
}

/** The path of a destination or a source. Undefined for a stream or for bytes. */
export function pathOf(place: Destination | DataSource | undefined): string | undefined {
  if (place instanceof URL) {
    // Most runs have no URL, and loading its module would slow their start.
    if (place.protocol === "file:") return nodeModule("node:url").fileURLToPath(place);
    throw new UsageError(`${place} is not a file: URL.`);
  }
  return typeof place === "string" ? place : undefined;
}

/** Whether a destination's name matches `extension`. A stream has no name. */
export function hasExtension(destination: Destination, extension: RegExp): boolean {
  return extension.test(pathOf(destination) ?? "");
}

export function isGzipPath(destination: Destination): boolean {
  return hasExtension(destination, /\.b?gz$/i);
}

/** The same text for all paths that lead to one file, which need not exist yet. */
export async function fileIdentity(path: string): Promise<string> {
  if (path === "-") return path;
  try {
    return await fileSystem.realPath(path);
  } catch {
    const target = await followLinks(path);
    const folder = await fileSystem.realPath(dirname(target)).catch(() => resolve(dirname(target)));
    return join(folder, basename(target));
  }
}

/** The regular file that writing to `path` makes or replaces. Undefined for a pipe or a device. */
export async function targetFile(path: string): Promise<string | undefined> {
  // These may lead to a file that the shell opened, perhaps to append to it.
  if (path === "-" || /^\/dev\/(?:std(?:out|err)$|fd\/)/.test(path)) return undefined;
  const info = await statIfThere(path);
  if (info?.isDirectory || path.endsWith("/")) throw new Error("it is a folder");
  if (!info) {
    const isLink = await followLinks(path) !== path;
    return isLink ? await fileIdentity(path) : path;
  }
  if (!info.isFile) return undefined;

  // A rename would replace a read-only file without asking.
  const probe = await fileSystem.open(path, { write: true });
  probe.close();
  return await fileSystem.realPath(path);
}

/** Whether writing to a destination gives a regular file, which may have others beside it. */
export async function isRegularFile(destination: Destination): Promise<boolean> {
  const path = pathOf(destination);
  return path !== undefined && await namingErrors(path, () => targetFile(path)) !== undefined;
}

export async function statIfThere(path: string): Promise<FileInfo | undefined> {
  try {
    return await fileSystem.stat(path);
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

/** Runs a step of writing to `path`, and turns its failure into a message that names the file. */
export async function namingErrors<T>(path: string, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if (error instanceof CoppiceError) throw error;
    const cause = isNotFound(error) ? "its folder does not exist" : causeOf(error);
    throw new InputError(`cannot write ${path}: ${cause}`, { cause: error });
  }
}

/** The end of a chain of symbolic links. Unlike `realPath`, it need not exist. */
async function followLinks(path: string): Promise<string> {
  for (let links = 0; links < MAX_LINKS; links++) {
    const target = await fileSystem.readLink(path).catch(() => undefined);
    if (target === undefined) break;
    // `join` would cancel a ".." against the folder's name, which is wrong if that is a link too.
    path = isAbsolute(target) ? target : `${dirname(path)}/${target}`;
  }
  return path;
}

/** Whether an error came from a reader that closed its end of a pipe. */
export function isClosedPipe(error: unknown): boolean {
  return isBrokenPipe(error) ||
    (error instanceof InputError && isClosedPipe(error.cause));
}
