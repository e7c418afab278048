import { type Command, Option } from "commander";
import {
  type Backend,
  type BackendChoice,
  openBackend,
  readTrees,
  type ReadWarning,
  type Tree,
} from "../../optimize.ts";
import { type CommonFlags, once } from "./options.ts";
import { checkOutputs } from "./output_paths.ts";
import { elapsedSeconds, formatCount, formatSeconds, type Reporter } from "./reporter.ts";

/** The flags that `optimize` and `score` share, under the names that commander gives them. */
export interface TreeFlags extends CommonFlags {
  loadMutationAnnotatedTree?: string;
  tree?: string;
  vcf?: string;
  diff_file_path?: string;
  alignment?: string;
  reference?: string;
  allowMissingLeaves?: boolean;
  place?: boolean;
  backend: BackendChoice;
}

/** One or more trees with a backend to work on them, which disposing of this closes. */
export interface TreeJob extends Disposable {
  readonly trees: readonly Tree[];
  readonly backend: Backend;
  /** Prints the summary: the command's own fields and rows, among those that both commands give. */
  summarize(fields: object, rows: [string, string][]): Promise<void>;
}

/** The files of a job that its `TreeFlags` do not name. */
export interface TreeJobFiles {
  /** Outputs that may take the input tree's place. */
  readonly trees?: readonly string[];
  readonly others: readonly (string | undefined)[];
  readonly inputs?: readonly (string | undefined)[];
}

export function addTreeInputs(command: Command): void {
  command.optionsGroup('Input (plain or compressed; "-" is standard input):')
    .option("-i, --load-mutation-annotated-tree <file>", "UShER's MAT", once)
    .option("-t, --tree <file>", "one or more Newick trees; needs -v, -D or --alignment", once)
    .option("-v, --vcf <file>", "genotypes as VCF; with -i they replace the MAT's", once)
    .option("-D, --diff_file_path <file>", "genotypes in MAPLE's format", once)
    .option("--alignment <file>", "genotypes as aligned FASTA or PHYLIP", once)
    .option("-R, --reference <file>", "the reference as FASTA, for -D or --alignment", once)
    .option("--allow-missing-leaves", "treat leaves without genotypes as all N");
}

export function backendOption(): Option {
  return new Option("--backend <name>", "where to score")
    .choices(["auto", "cpu", "gpu"]).default("auto");
}

/** Checks the outputs and the backend, and only then reads the inputs. */
export async function openTreeJob(
  flags: TreeFlags,
  { trees = [], others, inputs = [] }: TreeJobFiles,
  reporter: Reporter,
): Promise<TreeJob> {
  const { loadMutationAnnotatedTree: mat, tree: newick, diff_file_path: maple } = flags;
  const { vcf, alignment, reference, allowMissingLeaves } = flags;
  await checkOutputs([...trees, ...others], {
    json: flags.json,
    inputs: [mat, newick, vcf, maple, alignment, reference, ...inputs],
    mayReplace: { inputs: [mat, newick], outputs: trees },
  });
  const backend = await openBackend(flags.backend, { threads: flags.threads });
  const warnings: ReadWarning[] = [];
  try {
    const read = await readTrees({ mat, newick, vcf, maple, alignment, reference }, {
      allowMissingLeaves,
      place: flags.place,
      onProgress: ({ bytes }) =>
        reporter.progress(`reading, ${formatCount(Math.floor(bytes / 2 ** 20))} MiB`),
      onWarning(warning: ReadWarning): void {
        warnings.push(warning);
        reporter.warn(warning.message);
      },
    });
    return {
      trees: read,
      backend,
      summarize: (fields, rows) => summarize(reporter, read[0], backend, warnings, fields, rows),
      [Symbol.dispose]: (): void => backend.close(),
    };
  } catch (error) {
    backend.close();
    throw error;
  }
}

const SKIPPED: Record<ReadWarning["kind"], string> = {
  leavesWithoutData: "leaves without data",
  samplesNotInTree: "samples not in the tree",
  recordsSkipped: "VCF records",
  matSitesDropped: "sites of the MAT",
};

function summarize(
  reporter: Reporter,
  tree: Tree,
  backend: Backend,
  warnings: readonly ReadWarning[],
  fields: object,
  rows: [string, string][],
): Promise<void> {
  const samples = tree.sampleCount, sites = tree.positions.length, seconds = elapsedSeconds();
  const skipped = warnings.map(({ kind, count }) => `${SKIPPED[kind]}: ${formatCount(count)}`);
  return reporter.summary(
    {
      ...fields,
      backend: backend.name,
      backendReason: backend.reason,
      samples,
      sites,
      seconds,
      warnings,
    },
    [
      ["tree", `${formatCount(samples)} samples, ${formatCount(sites)} sites`],
      ...skipped.length > 0 ? [["skipped", skipped.join("; ")] as const] : [],
      ...rows,
      ["backend", `${backend.name} (${backend.reason})`],
      ["time", formatSeconds(seconds)],
    ],
  );
}
