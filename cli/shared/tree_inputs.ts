import { type Command, Option } from "commander";
import { DATATYPES } from "../../core/formats/matrix/alphabet.ts";
import {
  describeCharacters,
  gpuUsageOf,
  serialShare,
  summaryOf,
} from "../../core/parsimony/internal.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { PlannedOutput } from "../../core/runtime/io/check_outputs.ts";
import { fileIdentity } from "../../core/runtime/io/destination.ts";
import { phaseSeconds } from "../../core/runtime/phases.ts";
import type { Warning } from "../../core/runtime/task.ts";
import {
  type Backend,
  type BackendChoice,
  type CharacterOptions,
  openBackend,
  readTrees,
  type ReadWarning,
  type Tree,
  type TreeSources,
} from "../../optimize.ts";
import type { CommonFlags } from "./command.ts";
import { once } from "./options.ts";
import { checkCommandOutputs } from "./output_paths.ts";
import { elapsedSeconds, formatSeconds, type Reporter, type SummaryRow } from "./reporter.ts";
import { makeFolders } from "./make_folders.ts";

/** Which phases a run goes through depends on its engine, so the summary always lists them all. */
const NO_PHASES = Object.fromEntries(
  "starting reading indexing searching editing placing assigning scoring writing other"
    .split(" ").map((phase) => [phase, 0]),
);

/**
 * The flags that `optimize`, `place` and `score` share, under the names that commander gives them.
 */
export interface TreeFlags extends CommonFlags, CharacterOptions {
  loadMutationAnnotatedTree?: string;
  tree?: string;
  vcf?: string;
  diff_file_path?: string;
  alignment?: string;
  reference?: string;
  mask?: string;
  allowMissingLeaves?: boolean;
  place?: boolean;
  backend: BackendChoice;
}

/** One or more trees with a backend to work on them, which disposing of this closes. */
export interface TreeJob extends Disposable {
  readonly trees: readonly Tree[];
  readonly backend: Backend;
  /** Prints a warning, and lists it in the summary. */
  onWarn(warning: Warning): void;
  /** Prints the command's own fields and rows, among those about `tree`: by default the first. */
  summarize(fields: object, rows: SummaryRow[], tree?: Tree): Promise<void>;
}

/** The files of a job that its `TreeFlags` do not name. */
export interface TreeJobFiles {
  /** Outputs that may take the input tree's place. */
  readonly trees?: readonly string[];
  readonly others: readonly (string | undefined)[];
  readonly inputs?: readonly (string | undefined)[];
}

/** The flags for the library's `TreeSources`. */
export const TREE_FLAG_NAMES = { mat: "-i", newick: "-t", vcf: "-v", maple: "-D", reference: "-R" };

/** The files that the flags name as inputs. */
export function treeSourcesOf(flags: TreeFlags): Record<keyof TreeSources, string | undefined> {
  const {
    loadMutationAnnotatedTree: mat,
    tree: newick,
    diff_file_path: maple,
    vcf,
    alignment,
    reference,
    mask,
  } = flags;
  return { mat, newick, vcf, maple, alignment, reference, mask };
}

export function addTreeInputs(command: Command): void {
  command.optionsGroup('Input (plain or compressed; "-" is standard input):')
    .option("-i, --load-mutation-annotated-tree <file>", "UShER's MAT", once)
    .option(
      "-t, --tree <file>",
      "trees in Newick, NEXUS or TNT's format; needs -v, -D or --alignment",
      once,
    )
    .option("-v, --vcf <file>", "genotypes as VCF; with -i they replace the MAT's", once);
  addSequenceInputs(command);
  command.option("--allow-missing-leaves", "treat leaves without genotypes as all N");

  const heading = command.optionsGroup();
  command.optionsGroup("Characters of --alignment (each replaces what the file says):")
    .addOption(new Option("--datatype <kind>", "(default: detected)").choices(DATATYPES))
    .addOption(
      new Option("--gaps <as>", "missing data, or a state of their own (default: missing)")
        .choices(["missing", "state"]),
    )
    .option("--ordered <list>", 'such as "1-10,15", all, none, or a CHARSET\'s name', once)
    .option("--exclude <list>", "characters to leave out", once)
    .option("--weights <lists>", 'whole numbers, as in "2:1-10,3:15"', once);
  command.optionsGroup(heading);
}

/** The other ways to give genotypes, and what goes with them. */
export function addSequenceInputs(command: Command): void {
  command
    .option("-D, --diff_file_path <file>", "genotypes in MAPLE's format", once)
    .option("--alignment <file>", "an alignment or matrix: FASTA, PHYLIP, NEXUS or TNT", once)
    .option("-R, --reference <file>", "the reference as FASTA, for -D or --alignment", once)
    .option("--mask <file>", "sites to ignore, as BED or VCF", once);
}

export function backendOption(): Option {
  return new Option(
    "--backend <name>",
    'where to score; "hardware" is gpu without software adapters',
  )
    .choices(["auto", "cpu", "gpu", "hardware"]).default("auto");
}

/** Checks the outputs and the backend, and only then reads the inputs. */
export async function openTreeJob(
  flags: TreeFlags,
  { trees = [], others, inputs = [] }: TreeJobFiles,
  reporter: Reporter,
): Promise<TreeJob> {
  const sources = treeSourcesOf(flags);
  // A file that holds the matrix as well as the tree must not be lost.
  const holdsMatrix = sources.newick !== undefined && sources.alignment !== undefined &&
    await fileIdentity(sources.newick) === await fileIdentity(sources.alignment);
  const mayReplace = holdsMatrix ? [] : [sources.mat, sources.newick];
  const treeOutputs = trees.map((destination): PlannedOutput => ({
    destination,
    format: "MAT",
    mayReplace,
  }));
  using resources = new DisposableStack();
  resources.use(await makeFolders(trees));
  await checkCommandOutputs(flags, [...treeOutputs, ...others], [
    ...Object.values(sources),
    ...inputs,
  ]);
  const backend = resources.use(await openBackend(flags.backend, { threads: flags.threads }));

  const warnings: ListedWarning[] = [];
  const onWarn = (warning: Warning): void => {
    warnings.push({ count: 1, names: [], ...warning });
    // The mask is the user's own wish, so its count belongs only in the summary.
    if (warning.kind !== "sitesMasked") reporter.onWarn(warning);
  };
  const { datatype, gaps, ordered, exclude, weights } = flags;
  const read = await readTrees(sources, {
    ...{ datatype, gaps, ordered, exclude, weights },
    backend,
    allowMissingLeaves: flags.allowMissingLeaves,
    place: flags.place,
    onProgress: reporter.whileReading("reading").onProgress,
    onWarn,
  });

  const held = resources.move();
  return {
    trees: read,
    backend,
    onWarn,
    summarize: (fields, rows, tree = read[0]) =>
      summarize(reporter, { tree, backend, warnings, data: summaryOf(read[0]) }, fields, rows),
    [Symbol.dispose]: (): void => held.dispose(),
  };
}

type ListedWarning = Warning & Pick<ReadWarning, "count" | "names">;

interface JobFacts {
  readonly tree: Tree;
  readonly backend: Backend;
  readonly warnings: readonly ListedWarning[];
  readonly data: ReturnType<typeof summaryOf>;
}

/** How the summary names what some kinds of warning count. */
const SKIPPED: Record<string, string | undefined> = {
  leavesWithoutData: "leaves without data",
  samplesNotInTree: "samples not in the tree",
  recordsSkipped: "VCF records",
  matSitesDropped: "sites of the MAT",
  samplesInTree: "samples already in the tree",
  placeholderDropped: "samples without a name",
  gapColumnsDropped: "inserted columns",
  sitesMasked: "masked sites",
  samplesLeftOut: "doubtful samples",
};

function summarize(
  reporter: Reporter,
  { tree, backend, warnings, data }: JobFacts,
  fields: object,
  rows: SummaryRow[],
): Promise<void> {
  const samples = tree.sampleCount;
  const sites = tree.positions.length;
  const unit = tree.kind === "matrix" ? "characters" : "sites";
  const seconds = elapsedSeconds();
  const skipped = warnings.filter(({ kind }) => SKIPPED[kind]).map(({ kind, count }) =>
    `${SKIPPED[kind]}: ${formatCount(count)}`
  );
  return reporter.summary(
    {
      ...fields,
      backend: backend.name,
      backendReason: backend.reason,
      gpu: gpuUsageOf(backend),
      samples,
      sites,
      ...data,
      seconds,
      phases: { ...NO_PHASES, ...phaseSeconds() },
      serialShare: Math.round(serialShare(backend, seconds) * 1000) / 1000,
      warnings,
    },
    [
      ["tree", `${formatCount(samples)} samples, ${formatCount(sites)} ${unit}`],
      data !== undefined && ["data", describeCharacters(data)],
      skipped.length > 0 && ["skipped", skipped.join("; ")],
      ...rows,
      ["backend", `${backend.name} (${backend.reason})`],
      ["time", formatSeconds(seconds)],
    ],
  );
}
