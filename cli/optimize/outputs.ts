import { resolve } from "node:path";
import { encodeTrees, formatOfPath } from "../../core/parsimony/internal.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import {
  type AppliedMove,
  type Backend,
  type OptimizedBatch,
  score,
  type TreeFormat,
} from "../../optimize.ts";
import { elapsedSeconds } from "../shared/reporter.ts";
import type { TreeJobFiles } from "../shared/tree_inputs.ts";
import { driftPathsToCheck } from "./drift_files.ts";
import type { OptimizeFlags } from "./flags.ts";

/** The files that `optimize` was asked for, and what it must record on the way to write them. */
export class OptimizeOutputs {
  readonly treePaths: readonly string[];
  /** Those and the other files. */
  readonly paths: readonly string[];

  readonly onMove: ((move: AppliedMove) => void) | undefined;
  readonly #formats: TreeFormat[];
  readonly #moves: AppliedMove[] = [];
  /** Pairs of seconds and score, one for each new low. */
  readonly #history: [number, number][] = [];

  constructor(private readonly flags: OptimizeFlags) {
    const { report, profitableSrcLog, epps_on_branch_len: placements } = flags;
    const named = [...flags.saveMutationAnnotatedTree ?? [], ...flags.output ?? []];
    this.treePaths = [...new Map(named.map((path) => [resolve(path), path])).values()];
    if (this.treePaths.length === 0 && !placements) {
      throw new UsageError("give an output (-o), such as out.pb.gz or out.nwk");
    }
    this.#formats = this.treePaths.map((path) => formatOfPath(path, flags.format));
    if (flags.bootstrap > 0 && !this.#formats.includes("newick")) {
      throw new UsageError("a MAT cannot hold support values. Add a Newick output (-o out.nwk).");
    }
    const others = [report, profitableSrcLog, placements].filter((path) => path !== undefined);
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

  noteScore(score: number): void {
    if (score < (this.#history.at(-1)?.[1] ?? Infinity)) {
      this.#history.push([elapsedSeconds(), score]);
    }
  }

  /** Newick files get the result of each start tree, in order. Other files get the best one. */
  async write(batch: OptimizedBatch, backend: Backend): Promise<void> {
    const { report, profitableSrcLog, epps_on_branch_len: placements } = this.flags;
    const best = [batch.best.tree];
    const all = batch.results.map(({ tree }) => tree);
    const outputs = this.treePaths.map((destination, i): Output => {
      const format = this.#formats[i];
      return {
        destination,
        chunks: encodeTrees(format === "mat" ? best : all, format),
        format: "MAT",
      };
    });
    if (profitableSrcLog) {
      outputs.push({ destination: profitableSrcLog, chunks: encodeText(moveLog(this.#moves)) });
    }
    if (placements) {
      outputs.push({ destination: placements, chunks: encodeTrees(best, "newick", "placements") });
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
    const cells = [quoteCell(source), quoteCell(destination), round, scoreChange, distance, leaves];
    yield `${cells.join("\t")}\n`;
  }
}

function quoteCell(name: string): string {
  return /[\t\r\n"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
}
