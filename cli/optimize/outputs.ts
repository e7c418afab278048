import { tsvLine } from "../../core/formats/tsv.ts";
import {
  checkHasCharacters,
  checkTreeFormat,
  encodeTrees,
  plainDnaError,
} from "../../core/parsimony/internal.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { timePhase } from "../../core/runtime/phases.ts";
import {
  type AppliedMove,
  type Backend,
  type OptimizedBatch,
  score,
  type Tree,
} from "../../optimize.ts";
import { stepsTable } from "../shared/character_fit.ts";
import { elapsedSeconds } from "../shared/reporter.ts";
import type { TreeJob, TreeJobFiles } from "../shared/tree_inputs.ts";
import { TreeOutputs, treeText } from "../shared/tree_outputs.ts";
import { driftPathsToCheck } from "./drift_files.ts";
import type { OptimizeFlags } from "./flags.ts";

/** The files that `optimize` was asked for, and what it must record on the way to write them. */
export class OptimizeOutputs {
  readonly treePaths: readonly string[];
  /** Those and the other files. */
  readonly paths: readonly string[];

  readonly onMove: ((move: AppliedMove) => void) | undefined;
  readonly #trees: TreeOutputs;
  readonly #moves: AppliedMove[] = [];
  /** Pairs of seconds and score, one for each new low. */
  readonly #history: [number, number][] = [];

  constructor(private readonly flags: OptimizeFlags) {
    const { report, profitableSrcLog, epps_on_branch_len: placements } = flags;
    this.#trees = new TreeOutputs(flags);
    this.treePaths = this.#trees.paths;
    const { allTrees, consensus, steps } = flags;
    if (this.treePaths.length === 0 && !placements && !allTrees && !consensus) {
      throw new UsageError("give an output (-o), such as out.pb.gz or out.nwk");
    }
    if (flags.consensusRule && !consensus) {
      throw new UsageError("--consensus-rule needs a file for the consensus (--consensus)");
    }
    const holdsSupport = consensus || this.#trees.formats.some((format) => format !== "mat");
    if ((flags.bootstrap || flags.jackknife) && !holdsSupport) {
      throw new UsageError("a MAT cannot hold support values. Add a Newick output (-o out.nwk).");
    }
    const others = [allTrees, consensus, steps, report, profitableSrcLog, placements]
      .filter((path) => path !== undefined);
    this.paths = [...this.treePaths, ...others];
    const logsMoves = Boolean(report || profitableSrcLog);
    this.onMove = logsMoves ? (move) => this.#moves.push(move) : undefined;
  }

  /** Every file to check before the work, apart from the inputs that `openTreeJob` knows. */
  async files(): Promise<TreeJobFiles> {
    const {
      nextRound,
      drift_nwk_file: stem,
      drift_iteration: rounds,
      black_list_node_file,
      moves = [],
    } = this.flags;
    const others = this.paths.slice(this.treePaths.length);
    if (nextRound) others.push(nextRound);
    if (stem) others.push(...await driftPathsToCheck(stem, rounds, [...this.treePaths, ...others]));
    return { trees: this.treePaths, others, inputs: [black_list_node_file, ...moves] };
  }

  /** Refuses, before the search, what cannot be written of such a tree. */
  check(tree: Tree): void {
    for (const format of this.#trees.formats) checkTreeFormat(tree, format);
    if (this.flags.steps) checkHasCharacters(tree, "--steps");
    if (this.flags.epps_on_branch_len && tree.kind === "matrix") throw plainDnaError("-E");
  }

  noteScore(score: number): void {
    if (score < (this.#history.at(-1)?.[1] ?? Infinity)) {
      this.#history.push([elapsedSeconds(), score]);
    }
  }

  /** Newick files get the result of each start tree, in order. Other files get the best one. */
  async write(batch: OptimizedBatch, { backend, onWarn }: TreeJob): Promise<void> {
    using _ = timePhase("writing");
    const { report, profitableSrcLog, epps_on_branch_len: placements } = this.flags;
    const best = batch.best.tree;
    const all = batch.results.map(({ tree }) => tree);
    const outputs = this.#trees.contents(best, all, { backend, onWarn });
    const { allTrees, consensus, steps } = this.flags;
    if (allTrees) outputs.push(treeText(allTrees, batch.trees!));
    if (consensus) outputs.push(treeText(consensus, [batch.consensus!.tree]));
    if (steps) outputs.push({ destination: steps, chunks: encodeText(stepsTable(best)) });
    if (profitableSrcLog) {
      outputs.push({ destination: profitableSrcLog, chunks: encodeText(moveLog(this.#moves)) });
    }
    if (placements) {
      outputs.push({
        destination: placements,
        chunks: encodeTrees([best], "newick", { branchLengths: "placements" }),
      });
    }
    if (report) {
      outputs.push({
        destination: report,
        chunks: encodeText([await this.#report(batch, backend)]),
      });
    }
    await writeOutputs(outputs);
  }

  async #report(batch: OptimizedBatch, backend: Backend): Promise<string> {
    this.noteScore(batch.best.score);
    const { renderReport } = await import("./report/page.ts");
    const { perSite } = await score(batch.best.tree, { backend });
    return renderReport({
      batch,
      resampling: this.flags.jackknife ? "jackknife" : "bootstrap",
      perSite,
      seconds: elapsedSeconds(),
      history: this.#history,
      moves: this.#moves,
    });
  }
}

function* moveLog(moves: readonly AppliedMove[]): Generator<string> {
  yield "source\tdestination\titeration\tscore_change\tdistance\tsubtree_size\n";
  for (const { source, destination, round, scoreChange, distance, leaves } of moves) {
    yield tsvLine([source, destination, round, scoreChange, distance, leaves]);
  }
}
