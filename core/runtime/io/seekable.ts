import { crc32 } from "node:zlib";
import { causeOf, InputError } from "../errors.ts";
import { fileSystem, FROM_START, isNotPermitted } from "../platform/file_system.ts";
import { type DataSource, fileSize, isFileName, modifiedAt, withExtension } from "./source.ts";

const MTIME_TOLERANCE_MS = 2000;
const CRC_CHUNK = 1 << 20;

/** Bytes that can be read in any order, as they are stored. */
export interface Seekable extends Disposable {
  readonly name: string;
  readonly size: number;
  /** Fills `target` from `position` on. It is an error if the bytes end first. */
  read(target: Uint8Array, position: number): void;
}

/** Opens a regular file. Undefined for anything else, such as a pipe or a path that is absent. */
export function openSeekable(source: DataSource): Seekable | undefined {
  if (!isFileName(source)) return undefined;
  const name = String(source);
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      if (isNotPermitted(error)) throw error;
      throw new InputError(`cannot read ${name}: ${causeOf(error)}`, { cause: error });
    }
  };
  const size = fileSize(source);
  if (size === undefined) return undefined;
  const file = attempt(() => fileSystem.openSync(source));
  // Most reads go on from the last one, and need no call to seek.
  let cursor = 0;
  return {
    name,
    size,
    read(target, position): void {
      if (position + target.length > size) throw endsEarly(name);
      if (position !== cursor) cursor = attempt(() => file.seekSync(position, FROM_START));
      for (let at = 0; at < target.length;) {
        const count = attempt(() => file.readSync(target.subarray(at)));
        if (!count) throw endsEarly(name);
        at += count;
        cursor += count;
      }
    },
    [Symbol.dispose]: () => file.close(),
  };
}

export function seekableBytes(name: string, bytes: Uint8Array): Seekable {
  return {
    name,
    size: bytes.length,
    read(target, position): void {
      if (position + target.length > bytes.length) throw endsEarly(name);
      target.set(bytes.subarray(position, position + target.length));
    },
    [Symbol.dispose](): void {},
  };
}

/** Up to `length` bytes from `position`; fewer at the end. */
export function readSome(source: Seekable, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, source.size - position)));
  if (bytes.length > 0) source.read(bytes, position);
  return bytes;
}

/** The CRC-32 of a whole file. */
export function checksum(file: Seekable): number {
  let sum = 0;
  for (let at = 0; at < file.size; at += CRC_CHUNK) sum = crc32(readSome(file, at, CRC_CHUNK), sum);
  return sum;
}

function endsEarly(name: string): InputError {
  return new InputError(`${name}: the file ends early. Is it truncated?`);
}

/** The path of an index beside `source`, if there is one that is not older than it. */
export function freshIndexPath(source: DataSource, extension: string): string | URL | undefined {
  if (!isFileName(source)) return undefined;
  const path = withExtension(source, extension);
  const indexTime = modifiedAt(path);
  const sourceTime = modifiedAt(source);
  if (indexTime === undefined || sourceTime === undefined) return undefined;
  // Files that are copied together differ by a moment, in either direction.
  return indexTime >= sourceTime - MTIME_TOLERANCE_MS ? path : undefined;
}
