import { hasCladeLabels } from "../../core/parsimony/internal.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { Optimized, OptimizedBatch } from "../../optimize.ts";
import { fitSummary } from "../shared/character_fit.ts";
import type { SummaryRow } from "../shared/reporter.ts";
import type { TreeJob } from "../shared/tree_inputs.ts";
import type { OptimizeFlags } from "./flags.ts";

const STOPPED: Record<Optimized["stopped"], string> = {
  converged: "no move gains",
  minImprovement: "the last round gained too little (-m)",
  maxRounds: "the limit on iterations (-N)",
  maxSeconds: "the time limit",
  signal: "a signal",
};

export function summarize(
  job: TreeJob,
  flags: OptimizeFlags,
  { best, scores, replicates, trees, hasAllTrees, consensus }: OptimizedBatch,
  outputs: readonly string[],
): Promise<void> {
  const { startScore, score, rounds, iterations, moves, placed, stopped, outgroupIsClade } = best;
  const work = `${formatCount(moves)} moves in ${rounds} round(s)` +
    (iterations > 0 ? ` and ${formatCount(iterations)} deep iteration(s)` : "");
  const { rootMoved, cladeChanges } = best;
  const idle = flags.radius === 0 || flags.epps_on_branch_len;
  const hits = scores.filter((other) => other === score).length;
  const fit = fitSummary(job.trees[0], best.tree);
  const resampling = flags.jackknife ? "jackknife" : "bootstrap";
  const rows: SummaryRow[] = [
    placed > 0 && ["placed", `${formatCount(placed)} samples`],
    ["score", `${formatCount(startScore)} → ${formatCount(score)}`],
    ["search", idle ? "none; states were reassigned" : `${work}; stopped by: ${STOPPED[stopped]}`],
    fit.row,
    rootMoved && ["root", "moved towards the reference"],
    hasCladeLabels(best.tree) && ["clades", `${formatCount(cladeChanges)} samples changed clade`],
    scores.length > 1 && ["batch", `${hits} of ${scores.length} searches reached that score`],
    trees !== undefined && [
      "trees",
      `${formatCount(trees.length)} equally short${
        hasAllTrees ? "" : "; there may be more (--max-trees)"
      }`,
    ],
    consensus !== undefined &&
    ["consensus", `${consensus.rule}, ${formatCount(consensus.clades)} clades`],
    replicates > 0 && ["support", `from ${formatCount(replicates)} ${resampling} replicates`],
    ["wrote", outputs.join(", ")],
  ];
  const search = { startScore, score, rounds, iterations, moves, placed, stopped };
  const ties = { trees: trees?.length, hasAllTrees, consensusClades: consensus?.clades };
  return job.summarize(
    {
      ...search,
      ...fit.fields,
      ...ties,
      rootMoved,
      cladeChanges,
      outgroupIsClade,
      scores,
      replicates,
      outputs,
    },
    rows,
  );
}
