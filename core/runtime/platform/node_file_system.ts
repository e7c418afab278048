import type * as NodeFs from "node:fs";
import { join } from "node:path";
import type { FileInfo, FileSystem, OpenFile, OpenOptions } from "./file_system.ts";
import { nodeModule, nodeProcess } from "./host.ts";

/** Node's modules are fetched only here, so that Deno does not load them. */
export function nodeFileSystem(): FileSystem {
  const fs = nodeModule("node:fs");
  const { promisify } = nodeModule("node:util");
  return {
    stdin: standardInput(),
    stdout: {
      write: (bytes) =>
        new Promise((resolve, reject) => {
          nodeProcess().stdout.write(
            bytes,
            (error) => error ? reject(error) : resolve(bytes.length),
          );
        }),
    },
    open: async (path, options) =>
      fileOf(await promisify(fs.open)(path, flagsOf(options), options?.mode)),
    openSync: (path, options) => fileOf(fs.openSync(path, flagsOf(options), options?.mode)),
    stat: async (path) => infoOf(await fs.promises.stat(path)),
    statSync: (path) => infoOf(fs.statSync(path)),
    readTextFileSync: (path) => fs.readFileSync(path, "utf8"),
    realPath: (path) => fs.promises.realpath(path),
    readLink: (path) => fs.promises.readlink(path),
    rename: fs.promises.rename,
    removeSync: fs.unlinkSync,
    chmodSync: fs.chmodSync,
    makeTempFileSync({ dir = nodeModule("node:os").tmpdir(), prefix }): string {
      const path = join(dir, prefix + crypto.randomUUID());
      fs.writeFileSync(path, "", { flag: "wx", mode: 0o600 });
      return path;
    },
  };
}

/** Node takes no more than this in one call. */
const MAX_TRANSFER = 2 ** 30;

function fileOf(descriptor: number): OpenFile {
  const fs = nodeModule("node:fs");
  const { promisify } = nodeModule("node:util");
  // Node cannot seek. So after a seek the position is kept here, and until then it is the system's.
  let position: number | null = null;
  const advance = (count: number): number => {
    if (position !== null) position += count;
    return count;
  };
  const sizeOf = (bytes: Uint8Array): number => Math.min(bytes.length, MAX_TRANSFER);
  return {
    read: async (target) =>
      advance(
        (await promisify(fs.read)(descriptor, target, 0, sizeOf(target), position)).bytesRead,
      ) || null,
    readSync: (target) =>
      advance(fs.readSync(descriptor, target, 0, sizeOf(target), position)) || null,
    write: async (bytes) =>
      advance(
        (await promisify(fs.write)(descriptor, bytes, 0, sizeOf(bytes), position)).bytesWritten,
      ),
    writeSync: (bytes) => advance(fs.writeSync(descriptor, bytes, 0, sizeOf(bytes), position)),
    seekSync(to): number {
      position = to;
      return to;
    },
    stat: async () => infoOf(await promisify(fs.fstat)(descriptor)),
    syncData: () => promisify(fs.fdatasync)(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}

/** It goes through Node's stream, since a plain read fails on a pipe that does not block. */
function standardInput(): Pick<OpenFile, "read"> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(target): Promise<number | null> {
      chunks ??= nodeProcess().stdin[Symbol.asyncIterator]();
      if (rest.length === 0) {
        const { done, value } = await chunks.next();
        if (done) return null;
        rest = value;
      }
      const part = rest.subarray(0, target.length);
      target.set(part);
      rest = rest.subarray(part.length);
      return part.length;
    },
  };
}

function flagsOf({ write, append, createNew }: OpenOptions = {}): string {
  if (createNew) return "wx";
  if (append) return "a";
  return write ? "r+" : "r";
}

function infoOf(stats: NodeFs.Stats): FileInfo {
  const { size, mtimeMs, mode } = stats;
  // Deno rounds a time down, and what is stored of it must be the same under both.
  return {
    isFile: stats.isFile(),
    isDirectory: stats.isDirectory(),
    size,
    mtime: new Date(Math.floor(mtimeMs)),
    mode,
  };
}
