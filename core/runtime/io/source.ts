import { fileSystem } from "../platform/file_system.ts";
import type { ReadingProgress } from "../task.ts";

/**
 * Bytes to read: a file's path (`"-"` is standard input) or `file:` URL, the bytes themselves, or
 * a stream. Compression and text encoding are recognised from the content.
 */
export type DataSource = string | URL | Uint8Array | ReadableStream<Uint8Array>;

/** Whether a source names a file. That may still be a pipe, or be absent. */
export function isFileName(source: unknown): source is string | URL {
  return source instanceof URL || (typeof source === "string" && source !== "-");
}

/** What messages call a source. `role` is for one that has no path. */
export function nameOf(source: DataSource, role: string): string {
  if (source === "-") return "standard input";
  return isFileName(source) ? String(source) : role;
}

/** One source or several, as a list. */
export function listOf(sources: DataSource | readonly DataSource[]): readonly DataSource[] {
  return Array.isArray(sources) ? sources : [sources as DataSource];
}

/** The path of a file beside another, such as its index. */
export function withExtension(path: string | URL, extension: string): string | URL {
  return path instanceof URL ? new URL(path.href + extension) : path + extension;
}

/** The stored size of a source; undefined for a pipe, a stream or a file that is absent. */
export function sizeOf(source: DataSource): number | undefined {
  if (source instanceof Uint8Array) return source.length;
  return isFileName(source) ? fileSize(source) : undefined;
}

/** Whether a source can be opened a second time, as a pipe or a stream cannot. */
export function canReadTwice(source: DataSource): boolean {
  return sizeOf(source) !== undefined;
}

/** An `onBytes` for all of `sources` together, which tells `onProgress` how much has been read. */
export function trackReading<Stage extends string>(
  stage: Stage,
  sources: readonly DataSource[],
  onProgress: ((progress: ReadingProgress & { stage: Stage }) => void) | undefined,
): ((count: number) => void) | undefined {
  if (!onProgress) return undefined;
  const total = sources.reduce((sum, source) => sum + (sizeOf(source) ?? NaN), 0);
  let bytes = 0;
  return (count) => {
    bytes += count;
    onProgress({ stage, done: total > 0 ? Math.min(1, bytes / total) : undefined, bytes });
  };
}

/** The size of a regular file; undefined for anything else. */
export function fileSize(path: string | URL): number | undefined {
  try {
    const info = fileSystem.statSync(path);
    return info.isFile ? info.size : undefined;
  } catch {
    return undefined;
  }
}

/** When a file was last changed, in milliseconds; undefined if that is not known. */
export function modifiedAt(path: string | URL): number | undefined {
  try {
    return fileSystem.statSync(path).mtime?.getTime();
  } catch {
    return undefined;
  }
}
