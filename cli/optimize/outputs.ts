import { resolve } from "node:path";
import { encodeNewick, encodeTree, formatOfPath } from "../../core/parsimony/io/write_tree.ts";
import { searchIndexOf } from "../../core/parsimony/moves.ts";
import { countPlacements } from "../../core/parsimony/search/placement_counts.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { encodeText, type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import {
  type AppliedMove,
  type Backend,
  type OptimizedBatch,
  score,
  type TreeFormat,
} from "../../optimize.ts";
import { elapsedSeconds } from "../shared/reporter.ts";
import type { TreeJobFiles } from "../shared/tree_inputs.ts";
import type { OptimizeFlags } from "./flags.ts";

/** The files that `optimize` was asked for, and what it must record on the way to write them. */
export class OptimizeOutputs {
  readonly treePaths: readonly string[];
  /** Those and the other files. */
  readonly paths: readonly string[];
  readonly files: TreeJobFiles;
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
    this.files = {
      trees: this.treePaths,
      others: [...others, flags.nextRound],
      inputs: [flags.black_list_node_file, ...flags.moves ?? []],
    };
    if (report || profitableSrcLog) this.onMove = (move): void => void this.#moves.push(move);
  }

  noteScore(score: number): void {
    if (score < (this.#history.at(-1)?.[1] ?? Infinity)) {
      this.#history.push([elapsedSeconds(), score]);
    }
  }

  /** Newick files get the result of each start tree, in order. Other files get the best one. */
  async write(batch: OptimizedBatch, backend: Backend): Promise<void> {
    const { report, profitableSrcLog, epps_on_branch_len: placements } = this.flags;
    const { best, results } = batch, formats = this.#formats;
    function* encode(format: TreeFormat): Generator<Uint8Array> {
      for (const { tree } of format === "mat" ? [best] : results) yield* encodeTree(tree, format);
    }
    const outputs: Output[] = this.treePaths.map((path, i) => ({
      path,
      chunks: encode(formats[i]),
    }));
    if (profitableSrcLog) outputs.push({ path: profitableSrcLog, chunks: encodeText(this.#log()) });
    if (placements) {
      const counts = countPlacements(searchIndexOf(best.tree));
      outputs.push({
        path: placements,
        chunks: encodeNewick(best.tree, (node) => counts[node], 1),
      });
    }
    if (report) {
      this.noteScore(best.score);
      const { renderReport } = await import("./report/page.ts");
      const { perSite } = await score(best.tree, { backend }), seconds = elapsedSeconds();
      const page = renderReport({
        batch,
        perSite,
        seconds,
        history: this.#history,
        moves: this.#moves,
      });
      outputs.push({ path: report, chunks: encodeText([page]) });
    }
    await writeOutputs(outputs);
  }

  *#log(): Generator<string> {
    const cell = (name: string): string =>
      /[\t\r\n"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    yield "source\tdestination\titeration\tscore_change\tdistance\tsubtree_size\n";
    for (const { source, destination, round, scoreChange, distance, leaves } of this.#moves) {
      yield `${
        [cell(source), cell(destination), round, scoreChange, distance, leaves].join("\t")
      }\n`;
    }
  }
}
