/** The part of Deno's file API that coppice uses. Under Deno it is Deno's own, at no cost. */
import { IS_DENO } from "./host.ts";
import { nodeFileSystem } from "./node_file_system.ts";

export interface FileInfo {
  readonly isFile: boolean;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly mtime: Date | null;
  readonly mode: number | null;
}

export interface OpenOptions {
  write?: boolean;
  read?: boolean;
  append?: boolean;
  createNew?: boolean;
  mode?: number;
}

/** A read gives null at the end. Reads and writes may do less than was asked. */
export interface OpenFile {
  read(target: Uint8Array): Promise<number | null>;
  readSync(target: Uint8Array): number | null;
  write(bytes: Uint8Array): Promise<number>;
  writeSync(bytes: Uint8Array): number;
  seekSync(position: number, mode: typeof FROM_START): number;
  stat(): Promise<FileInfo>;
  syncData(): Promise<void>;
  close(): void;
}

export interface FileSystem {
  readonly stdin: Pick<OpenFile, "read">;
  readonly stdout: Pick<OpenFile, "write">;
  open(path: string | URL, options?: OpenOptions): Promise<OpenFile>;
  openSync(path: string | URL, options?: OpenOptions): OpenFile;
  stat(path: string | URL): Promise<FileInfo>;
  statSync(path: string | URL): FileInfo;
  readTextFileSync(path: string): string;
  realPath(path: string): Promise<string>;
  readLink(path: string): Promise<string>;
  rename(from: string, to: string): Promise<void>;
  removeSync(path: string): void;
  chmodSync(path: string, mode: number): void;
  makeTempFileSync(options: { dir: string | undefined; prefix: string }): string;
}

export const FROM_START = 0;

export const fileSystem: FileSystem = IS_DENO ? Deno : nodeFileSystem();

export function isNotFound(error: unknown): boolean {
  return IS_DENO ? error instanceof Deno.errors.NotFound : codeOf(error) === "ENOENT";
}

export function isBrokenPipe(error: unknown): boolean {
  return IS_DENO ? error instanceof Deno.errors.BrokenPipe : codeOf(error) === "EPIPE";
}

/** Whether the runtime's own permissions refused it. Its message then names the flag to give. */
export function isNotPermitted(error: unknown): boolean {
  return IS_DENO ? error instanceof Deno.errors.NotCapable : codeOf(error) === "ERR_ACCESS_DENIED";
}

function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}
