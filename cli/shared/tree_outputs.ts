import { dirname, resolve } from "node:path";
import { type Command, Option } from "commander";
import { encodeTrees, formatOfPath, textFormatOfPath } from "../../core/parsimony/internal.ts";
import type { Output } from "../../core/runtime/io/output.ts";
import type { Warning } from "../../core/runtime/task.ts";
import { threadCount } from "../../core/runtime/threads/worker_pool.ts";
import type { Tree, TreeFormat } from "../../optimize.ts";
import { collect } from "./options.ts";

/** The flags for the trees that a command writes. */
export interface TreeOutputFlags {
  saveMutationAnnotatedTree?: string[];
  output?: string[];
  format?: TreeFormat;
  keepAmbiguity?: boolean;
  threads?: number;
}

export function addTreeOutputs(command: Command): void {
  command.optionsGroup("Output:")
    .option(
      "-o, --save-mutation-annotated-tree <file>",
      'Newick (.nwk or "-"), NEXUS (.nex) or else a MAT, each with .gz too; repeatable',
      collect,
    )
    .addOption(new Option("--output <file>").argParser(collect).hideHelp())
    .addOption(
      new Option("--format <name>", "for outputs that are not named as Newick or a MAT").choices([
        "mat",
        "newick",
        "nexus",
      ]),
    )
    .option(
      "--keep-ambiguity",
      "store N and ambiguous calls in the MAT (default: if the input does)",
    )
    .option("--no-keep-ambiguity", "store only the bases that they are resolved to");
}

/** The tree files that a command was asked for. */
export class TreeOutputs {
  readonly paths: readonly string[];
  readonly formats: readonly TreeFormat[];

  constructor(private readonly flags: TreeOutputFlags) {
    const named = [...flags.saveMutationAnnotatedTree ?? [], ...flags.output ?? []];
    this.paths = [...new Map(named.map((path) => [resolve(path), path])).values()];
    this.formats = this.paths.map((path) => formatOfPath(path, flags.format));
  }

  /** A MAT gets `best`, and any other file gets `all`. */
  contents(best: Tree, all: readonly Tree[], onWarn: (warning: Warning) => void): Output[] {
    const { keepAmbiguity } = this.flags;
    return this.paths.map((destination, i) => {
      const format = this.formats[i];
      // Every MAT would give the same warnings.
      const options = {
        keepAmbiguity,
        onWarn: i === this.formats.indexOf("mat") ? onWarn : undefined,
      };
      return {
        destination,
        chunks: encodeTrees(format === "mat" ? [best] : all, format, options),
        format: "MAT",
        threads: threadCount(this.flags.threads),
      };
    });
  }
}

/**
 * Makes the folders of some outputs, as matOptimize does. Disposing of the result removes those
 * that are still empty, so that a run that fails leaves nothing.
 */
export async function makeFolders(paths: readonly string[]): Promise<Disposable> {
  const made: string[] = [];
  const make = async (folder: string): Promise<void> => {
    const isAbsent = await Deno.lstat(folder).then(
      () => false,
      (error) => error instanceof Deno.errors.NotFound,
    );
    if (!isAbsent || dirname(folder) === folder) return;
    await make(dirname(folder));
    // If this fails, the check of the outputs will say so.
    await Deno.mkdir(folder).then(() => made.unshift(folder), () => {});
  };
  for (const path of paths) await make(dirname(path));

  return {
    [Symbol.dispose](): void {
      for (const folder of made) {
        try {
          Deno.removeSync(folder);
        } catch {
          // It holds an output.
        }
      }
    },
  };
}

/** Trees as NEXUS if the path's extension asks for that, and otherwise as Newick. */
export function treeText(destination: string, trees: readonly Tree[]): Output {
  return { destination, chunks: encodeTrees(trees, textFormatOfPath(destination)) };
}
