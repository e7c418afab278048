import { InputError } from "../../core/runtime/errors.ts";
import { sameFile } from "../../core/runtime/io/output.ts";
import { type Tree, writeTree } from "../../optimize.ts";
import type { Reporter } from "../shared/reporter.ts";

/** The file that holds the best tree so far while `optimize` runs. It is an ordinary MAT. */
export class Checkpoint {
  #written = false;

  private constructor(private readonly path: string, private readonly reporter: Reporter) {}

  /** For `out.nwk`, `out.checkpoint.pb.gz`. There is none if all outputs are streams. */
  static beside(outputs: readonly string[], reporter: Reporter): Checkpoint | undefined {
    const file = outputs.find((path) => path !== "-" && !/^\/dev\/(?!shm\/)/.test(path));
    const stem = file?.replace(/\.[^./\\]+(?:\.gz)?$/i, "");
    return stem === undefined ? undefined : new Checkpoint(`${stem}.checkpoint.pb.gz`, reporter);
  }

  /** A checkpoint that cannot be written does not end the search. */
  async save(tree: Tree): Promise<void> {
    try {
      await writeTree(tree, this.path);
      if (!this.#written) this.reporter.note(`checkpoints go to ${this.path}; -i resumes from it`);
      this.#written = true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.reporter.warn(`no checkpoint: ${error.message}`);
    }
  }

  /** Removes the file if this run wrote it, unless the user named it as one of `keep`. */
  async remove(keep: readonly string[]): Promise<void> {
    if (!this.#written) return;
    for (const path of keep) if (await sameFile(path, this.path)) return;
    await Deno.remove(this.path).catch(() => {});
  }
}
