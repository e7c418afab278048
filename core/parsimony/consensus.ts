import { UsageError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { anyNumber, checkOptions, oneOf, optionError } from "../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";
import { readShapes } from "./analysis/consensus/read_shapes.ts";
import { CladeCounter } from "./analysis/consensus/shared_clades.ts";
import { outgroupLeaves, rootShapeOn, warnOfOutgroup } from "./model/rooting.ts";
import { leafNames } from "./model/shapes.ts";
import { makeTree, plainMatrixData, type Tree } from "./model/tree.ts";

/** Options of `consensus`. */
export interface ConsensusOptions extends TaskOptions<ReadingProgress> {
  /**
   * `"strict"`, the default, keeps the clades that all trees have. `"majority"` keeps those that
   * over half of them have, and labels each with its percentage.
   */
  rule?: "strict" | "majority";
  /** Raises that half to a share from 0.5 to 1, and makes the rule `"majority"`. */
  minFrequency?: number;
  /**
   * Whether the trees' roots count, and not only their splits. By default they do if every tree is
   * marked as rooted, as by NEXUS's `[&R]`.
   */
  rooted?: boolean;
  /** Samples to root the consensus on. */
  outgroup?: readonly string[];
}

/** The result of `consensus`. */
export interface Consensus {
  /** A tree without data or branch lengths, for `writeTree`. */
  readonly tree: Tree;
  /** The number of trees that it stands for. */
  readonly trees: number;
  /** The rule that was applied. */
  readonly rule: "strict" | "majority";
  /** Whether their roots counted. */
  readonly rooted: boolean;
  /** The number of its clades or splits, apart from those that every tree must have. */
  readonly clades: number;
}

/**
 * The consensus of some trees with the same samples. They may be `Tree`s, or files of any number of
 * trees in Newick, NEXUS or TNT's format.
 *
 * ```ts
 * import { consensus, writeTree } from "@coppice/coppice";
 *
 * const trees = new TextEncoder().encode("((a,b),c,(d,e)); ((a,b),d,(c,e));");
 * await writeTree((await consensus([trees])).tree, "-");
 * ```
 */
export async function consensus(
  sources: readonly (Tree | DataSource)[],
  options: ConsensusOptions = {},
): Promise<Consensus> {
  checkOptions(options, {
    rule: oneOf(["strict", "majority"]),
    minFrequency: anyNumber({ min: 0.5, max: 1 }),
  });
  const { rule = options.minFrequency === undefined ? "strict" : "majority", outgroup } = options;
  if (rule === "strict" && options.minFrequency !== undefined) {
    throw optionError((name) => `${name("minFrequency")} is for the majority rule`);
  }
  if (sources.length === 0) throw new UsageError("give at least one tree");
  const shapes = await readShapes(sources, options);
  const { rooted = shapes.every(({ isRooted }) => isRooted), minFrequency = 0.5 } = options;

  const counter = new CladeCounter(shapes, {
    minFrequency: rule === "strict" ? 1 : minFrequency,
    isRooted: rooted,
  });
  let shape = counter.consensus();
  const clades = shape.names.length - leafNames(shape).length - 1;
  if (outgroup) {
    const result = rootShapeOn(shape, outgroupLeaves({ ...shape, condensed: new Map() }, outgroup));
    if (!result.isClade) warnOfOutgroup(options);
    shape = result.shape;
  }
  const tree = makeTree({
    ...plainMatrixData(shape),
    isRooted: rooted || outgroup !== undefined,
    support: rule === "majority" ? counter.percentages(shape) : undefined,
  });
  return { tree, trees: shapes.length, rule, rooted, clades };
}
