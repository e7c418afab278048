import { encodeMat } from "../../formats/mat/write.ts";
import { formatNewick, quoteName } from "../../formats/newick/write.ts";
import { UsageError } from "../../runtime/errors.ts";
import { checkOutputName } from "../../runtime/io/check_outputs.ts";
import { encodeText } from "../../runtime/io/chunks.ts";
import { type Destination, pathOf } from "../../runtime/io/destination.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import { checkOptions, oneOf } from "../../runtime/options.ts";
import type { Warning } from "../../runtime/task.ts";
import { withMajorSets } from "../edit/tree_editor.ts";
import { searchIndexOf } from "../moves.ts";
import { indexTree } from "../search/indexer.ts";
import { countPlacements } from "../search/placement_counts.ts";
import { assignStates } from "../tree/assign_states.ts";
import { mutationCount, type StateTree } from "../tree/state_tree.ts";
import { dataOf, type Tree } from "../tree/tree.ts";
import { warnAboutMat } from "./mat_warnings.ts";
import { treeToMat } from "./to_mat.ts";

/** UShER's mutation-annotated tree, or Newick with mutation counts as branch lengths. */
export type TreeFormat = "mat" | "newick";

/** Options of `writeTree`. */
export interface WriteOptions {
  /**
   * By default a path's extension decides, and any unknown one gives a MAT. A stream or standard
   * output gets Newick.
   */
  format?: TreeFormat;
  /**
   * What Newick's branch lengths count: `"mutations"`, which is the default, or the places where
   * each subtree would cost no more than it does now.
   */
  branchLengths?: "mutations" | "placements";
  /**
   * Whether a MAT also stores its samples' runs of N and ambiguous calls, for later runs to use. By
   * default it does if the MAT that the tree was read from did.
   */
  keepAmbiguity?: boolean;
  /** Told of names and positions in a MAT that UShER's tools cannot deal with. */
  onWarn?: (warning: Warning) => void;
  /** Aborts the writing, which then throws. A file that was at the path stays as it was. */
  signal?: AbortSignal;
}

/**
 * Writes a tree to a path or a stream, which it closes. A file appears whole or not at all, and
 * is compressed if its name ends in `.gz`.
 *
 * ```ts
 * import { readTree, writeTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const path = await Deno.makeTempFile({ suffix: ".pb.gz" });
 * await writeTree(tree, path);
 * await Deno.remove(path);
 * ```
 */
export function writeTree(
  tree: Tree,
  destination: Destination,
  options: WriteOptions = {},
): Promise<void> {
  return writeTrees([tree], destination, options);
}

/**
 * Like `writeTree`, for several trees in one Newick file.
 *
 * ```ts
 * import { readTrees, writeTrees } from "@coppice/coppice";
 *
 * const trees = await readTrees({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * await writeTrees(trees, "-");
 * ```
 */
export async function writeTrees(
  trees: readonly Tree[],
  destination: Destination,
  options: WriteOptions = {},
): Promise<void> {
  const { signal, branchLengths } = options;
  const format = options.format ?? formatOfPath(pathOf(destination) ?? "-");
  checkOptions({ format, branchLengths }, {
    format: oneOf(["mat", "newick"]),
    branchLengths: oneOf(["mutations", "placements"]),
  });
  if (format === "mat" && trees.length !== 1) {
    throw new UsageError(`a MAT holds one tree, and there are ${trees.length}. Write Newick.`);
  }
  // A format that the caller has named wins over the extension, so `.pb` is allowed for both.
  const chunks = encodeTrees(trees, format, options);
  await writeOutputs([{ destination, chunks, format: "MAT" }], signal);
}

/** The format that a path's extension asks for, or else `fallback`, or as in matOptimize a MAT. */
export function formatOfPath(path: string, fallback?: TreeFormat): TreeFormat {
  if (/\.(?:pb|protobuf|mat)(?:\.gz)?$/i.test(path)) return "mat";
  if (/\.(?:nwk|newick|nh|tre|tree|treefile)(?:\.gz)?$/i.test(path)) return "newick";
  if (fallback || path === "-" || path.startsWith("/dev/")) return fallback ?? "newick";
  checkOutputName(path);
  return "mat";
}

export function* encodeTrees(
  trees: readonly Tree[],
  format: TreeFormat,
  options: Pick<WriteOptions, "branchLengths" | "keepAmbiguity" | "onWarn"> = {},
): Generator<Uint8Array> {
  for (const tree of trees) {
    if (format === "mat") {
      const data = dataOf(tree);
      if (options.onWarn) warnAboutMat(data, options);
      const keepAmbiguity = options.keepAmbiguity ?? data.storesAmbiguity ?? false;
      yield* encodeMat(treeToMat(data, assignmentOf(tree), keepAmbiguity));
    } else if (options.branchLengths === "placements") {
      const counts = countPlacements(searchIndexOf(tree));
      yield* encodeNewick(tree, (node) => counts[node], 1);
    } else {
      const assignment = assignmentOf(tree);
      yield* encodeNewick(tree, (node) => mutationCount(assignment, node), 0);
    }
  }
}

/** A tree that has only been read has no mutations yet, unless it came from a MAT. */
function assignmentOf(tree: Tree): StateTree {
  const data = dataOf(tree);
  return data.assignment ?? assignStates(indexTree(withMajorSets(data.states)), true);
}

/** Newick with all samples. Those of a condensed leaf have the length `condensedLength`. */
function encodeNewick(
  tree: Tree,
  lengthOf: (node: number) => number,
  condensedLength: number,
): Generator<Uint8Array> {
  const { support } = dataOf(tree);
  function label(node: number): string {
    const length = lengthOf(node);
    const name = tree.names[node];
    const samples = tree.condensed.get(name);
    if (support && support[node] >= 0) return `${Math.round(support[node])}:${length}`;
    if (!samples || samples.length === 1) return `${quoteName(samples?.[0] ?? name)}:${length}`;
    const leaves = samples.map((sample) => `${quoteName(sample)}:${condensedLength}`).join(",");
    return length === 0 && node > 0 ? leaves : `(${leaves}):${length}`;
  }
  function* text(): Generator<string> {
    yield* formatNewick(tree.parent, label);
    yield "\n";
  }
  return encodeText(text());
}
