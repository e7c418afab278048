import { leaseScorer } from "./backend/lease.ts";
import type { Tree } from "./model/tree.ts";
import { type Optimized, type OptimizeOptions, resolveOptions } from "./optimize_options.ts";
import { Checkpoints } from "./search/checkpoints.ts";
import { Deadline } from "./search/deadline.ts";
import { search } from "./search/driver.ts";
import { warnAboutResult } from "./search/warnings.ts";

/**
 * Lowers a tree's parsimony score by subtree moves, until no move helps. Unplaced samples are
 * placed first. The start tree is left as it is.
 *
 * ```ts
 * import { optimize, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const { startScore, score } = await optimize(tree, { maxSeconds: 60 });
 * console.log(`${startScore} → ${score}`);
 * ```
 */
export async function optimize(start: Tree, options: OptimizeOptions = {}): Promise<Optimized> {
  const settings = resolveOptions(options);
  using lease = leaseScorer(options);
  using deadline = Deadline.after(settings.maxSeconds, settings.signal);
  const checkpoints = new Checkpoints(settings);
  const { result } = await search(start, settings, { scorer: lease.scorer, deadline, checkpoints });
  warnAboutResult(result, options);
  return result;
}
