import { causeOf, InputError } from "../errors.ts";
import { fileSystem, FROM_START, isNotPermitted, type OpenFile } from "../platform/file_system.ts";

const MAX_READ = 1 << 30;

/** A temporary file to append to and read back. It is made when first written to. */
export class ScratchFile implements Disposable {
  size = 0;
  #file: OpenFile | undefined;
  /** Set while the file still has a name. */
  #path: string | undefined;

  /** Without a folder, the system's is used. */
  constructor(private readonly folder?: string) {}

  /** Returns where the bytes start. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    this.#attempt(start, (file) => {
      for (let at = 0; at < bytes.length;) at += file.writeSync(bytes.subarray(at));
    });
    this.size += bytes.length;
    return start;
  }

  read(position: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.readInto(position, bytes);
    return bytes;
  }

  readInto(position: number, bytes: Uint8Array): void {
    this.#attempt(position, (file) => {
      for (let at = 0; at < bytes.length;) {
        const count = file.readSync(bytes.subarray(at, at + MAX_READ));
        if (!count) throw new Error("it ends early");
        at += count;
      }
    });
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
    this.#unlink();
  }

  #attempt(position: number, action: (file: OpenFile) => void): void {
    try {
      if (!this.#file) {
        this.#path = fileSystem.makeTempFileSync({ dir: this.folder, prefix: "coppice-" });
        this.#file = fileSystem.openSync(this.#path, { read: true, write: true });
        // Without a name, the file goes when the process does, even if that is killed.
        this.#unlink();
      }
      this.#file.seekSync(position, FROM_START);
      action(this.#file);
    } catch (error) {
      if (isNotPermitted(error)) throw error;
      const place = this.folder ?? "the folder for temporary files";
      throw new InputError(
        `cannot use a temporary file in ${place}: ${causeOf(error)}. Choose another folder.`,
        { cause: error },
      );
    }
  }

  #unlink(): void {
    try {
      if (this.#path) fileSystem.removeSync(this.#path);
      this.#path = undefined;
    } catch {
      // Some systems remove no open file; disposal tries again.
    }
  }
}
