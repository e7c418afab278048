import { resolve } from "node:path";
import { type Command, Option } from "commander";
import {
  encodeTrees,
  formatOfPath,
  teamOf,
  textFormatOfPath,
} from "../../core/parsimony/internal.ts";
import type { Output } from "../../core/runtime/io/output.ts";
import type { Tree, TreeFormat } from "../../optimize.ts";
import { collect } from "./options.ts";
import type { TreeJob } from "./tree_inputs.ts";

/** The flags for the trees that a command writes. */
export interface TreeOutputFlags {
  saveMutationAnnotatedTree?: string[];
  output?: string[];
  format?: TreeFormat;
  keepAmbiguity?: boolean;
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
  contents(
    best: Tree,
    all: readonly Tree[],
    { backend, onWarn }: Pick<TreeJob, "backend" | "onWarn">,
  ): Output[] {
    const team = teamOf(backend);
    const { keepAmbiguity } = this.flags;
    return this.paths.map((destination, i) => {
      const format = this.formats[i];
      // Every MAT would give the same warnings.
      const options = {
        keepAmbiguity,
        team,
        onWarn: i === this.formats.indexOf("mat") ? onWarn : undefined,
      };
      return {
        destination,
        chunks: encodeTrees(format === "mat" ? [best] : all, format, options),
        format: "MAT",
        team,
      };
    });
  }
}

/** Trees as NEXUS if the path's extension asks for that, and otherwise as Newick. */
export function treeText(destination: string, trees: readonly Tree[]): Output {
  return { destination, chunks: encodeTrees(trees, textFormatOfPath(destination)) };
}
