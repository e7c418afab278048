import { CoppiceError, InputError } from "../../core/runtime/errors.ts";
import { checkOutputs } from "../../core/runtime/io/check_outputs.ts";
import { fileIdentity } from "../../core/runtime/io/destination.ts";
import { isFileName } from "../../core/runtime/io/source.ts";
import { type Backend, type Tree, writeTree } from "../../optimize.ts";
import type { Reporter } from "../shared/reporter.ts";

/** The files of a search that its checkpoint must not harm. */
export interface CheckpointNeighbours {
  readonly treeOutputs: readonly string[];
  /** The input tree. It may be the checkpoint of an earlier search, and is then kept. */
  readonly start: string | undefined;
  /** All other inputs and outputs. */
  readonly others: readonly (string | undefined)[];
  /** A matrix's tree cannot be a MAT, so its checkpoint is Newick. */
  readonly isNewick: boolean;
}

/**
 * The file that holds the best tree so far while `optimize` runs. For plain DNA it is a MAT that
 * keeps the ambiguity.
 */
export class Checkpoint {
  #written = false;

  private constructor(
    private readonly path: string,
    private readonly isUsersFile: boolean,
    private readonly reporter: Reporter,
  ) {}

  /**
   * For `out.nwk`, `out.checkpoint.pb.gz`. There is none if all outputs are streams, and none, with
   * a warning, if that file cannot be written or is needed for something else.
   */
  static async plan(
    { treeOutputs, start, others, isNewick }: CheckpointNeighbours,
    reporter: Reporter,
  ): Promise<Checkpoint | undefined> {
    const file = treeOutputs.find((path) => path !== "-" && !/^\/dev\/(?!shm\/)/.test(path));
    if (file === undefined) return undefined;
    const path = `${file.replace(/\.[^./\\]+(?:\.gz)?$/i, "")}.checkpoint.${
      isNewick ? "nwk" : "pb.gz"
    }`;
    try {
      await checkOutputs([{ destination: path, format: "MAT" }], others.filter(isFileName));
    } catch (error) {
      if (!(error instanceof CoppiceError)) throw error;
      reporter.warn(`no checkpoints: ${error.message}`);
      return undefined;
    }
    const usersFiles = await Promise.all([...treeOutputs, start ?? "-"].map(fileIdentity));
    return new Checkpoint(path, usersFiles.includes(await fileIdentity(path)), reporter);
  }

  /** A checkpoint that cannot be written does not end the search. */
  async save(tree: Tree, backend: Backend): Promise<void> {
    try {
      await writeTree(tree, this.path, { keepAmbiguity: true, backend });
      const flag = tree.kind === "matrix" ? "-t" : "-i";
      if (!this.#written) {
        this.reporter.note(`checkpoints go to ${this.path}; ${flag} resumes from it`);
      }
      this.#written = true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.reporter.warn(`no checkpoint: ${error.message}`);
    }
  }

  /** Removes the file if this search wrote it, unless the user has named it too. */
  async remove(): Promise<void> {
    if (this.#written && !this.isUsersFile) await Deno.remove(this.path).catch(() => {});
  }
}
