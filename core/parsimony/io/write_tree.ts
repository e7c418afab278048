import { encodeMat } from "../../formats/mat/write.ts";
import { formatNewick, quoteName } from "../../formats/newick/write.ts";
import { formatNexusTrees } from "../../formats/nexus/trees.ts";
import { UsageError } from "../../runtime/errors.ts";
import { checkOutputName } from "../../runtime/io/check_outputs.ts";
import { encodeText } from "../../runtime/io/chunks.ts";
import { type Destination, pathOf } from "../../runtime/io/destination.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import { checkOptions, oneOf } from "../../runtime/options.ts";
import type { Warning } from "../../runtime/task.ts";
import { ALONE, type Team } from "../../runtime/threads/team.ts";
import { type BackendOptions, leaseScorer } from "../backend/lease.ts";
import { leafNames, withCondensedSamples } from "../model/shapes.ts";
import { dataOf, mutationsOf, plainDnaError, type Tree } from "../model/tree.ts";
import { assignmentOf, searchIndexOf } from "../sparse/indexed_tree.ts";
import { countPlacements } from "../sparse/moves/placement_counts.ts";
import { edgeLengthsOf } from "./edge_lengths.ts";
import { warnAboutMat } from "./mat_warnings.ts";
import { treeToMat } from "./to_mat.ts";

/** UShER's mutation-annotated tree, or Newick or NEXUS with mutation counts as branch lengths. */
export type TreeFormat = "mat" | "newick" | "nexus";

/** Options of `writeTree`. The backend's threads encode and compress a large tree. */
export interface WriteOptions extends BackendOptions {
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
 * Like `writeTree`, for several trees in one Newick or NEXUS file.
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
    format: oneOf(["mat", "newick", "nexus"]),
    branchLengths: oneOf(["mutations", "placements"]),
  });
  if (format === "mat" && trees.length !== 1) {
    throw new UsageError(`a MAT holds one tree, and there are ${trees.length}. Write Newick.`);
  }
  for (const tree of trees) checkTreeFormat(tree, format);
  using lease = leaseScorer(options);
  const { team } = lease.scorer;
  const chunks = encodeTrees(trees, format, { ...options, team });
  // A format that the caller has named wins over the extension, so `.pb` is allowed for both.
  await writeOutputs([{ destination, chunks, format: "MAT", team }], signal);
}

/** The format that a path's extension asks for, or else `fallback`, or as in matOptimize a MAT. */
export function formatOfPath(path: string, fallback?: TreeFormat): TreeFormat {
  if (/\.(?:pb|protobuf|mat)(?:\.gz)?$/i.test(path)) return "mat";
  if (/\.(?:nwk|newick|nh|tre|tree|treefile)(?:\.gz)?$/i.test(path)) return "newick";
  if (!fallback && isNexusPath(path)) return "nexus";
  if (fallback || path === "-" || path.startsWith("/dev/")) return fallback ?? "newick";
  checkOutputName(path);
  return "mat";
}

function isNexusPath(path: string): boolean {
  return /\.(?:nex|nexus|nxs)(?:\.gz)?$/i.test(path);
}

/** The format of a file that cannot be a MAT: NEXUS by its extension, and otherwise Newick. */
export function textFormatOfPath(path: string): TreeFormat {
  return isNexusPath(path) ? "nexus" : "newick";
}

export function checkTreeFormat(tree: Tree, format: TreeFormat): void {
  if (format !== "mat" || tree.kind === "mutations") return;
  throw new UsageError(`${plainDnaError("a MAT").message} Write Newick (.nwk) or NEXUS (.nex).`);
}

/** Each chunk is valid until the next is asked for. */
export function* encodeTrees(
  trees: readonly Tree[],
  format: TreeFormat,
  options: Pick<WriteOptions, "branchLengths" | "keepAmbiguity" | "onWarn"> & { team?: Team } = {},
): Generator<Uint8Array> {
  if (format === "nexus") return yield* encodeText(nexusText(trees, options.branchLengths));
  for (const tree of trees) {
    if (format === "mat") {
      const data = mutationsOf(tree);
      if (options.onWarn) warnAboutMat(data, options);
      const keepAmbiguity = options.keepAmbiguity ?? data.storesAmbiguity;
      const { team = ALONE } = options;
      yield* encodeMat(treeToMat(data, assignmentOf(data), keepAmbiguity, team), team);
    } else {
      yield* encodeText(newickLine(tree, options.branchLengths));
    }
  }
}

function* newickLine(tree: Tree, lengths: WriteOptions["branchLengths"]): Generator<string> {
  yield* newickText(tree, lengths, quoteName);
  yield "\n";
}

function nexusText(
  trees: readonly Tree[],
  lengths: WriteOptions["branchLengths"],
): Generator<string> {
  const taxa = [...new Set(trees.flatMap((tree) => leafNames(withCondensedSamples(tree))))];
  const numberOf = new Map(taxa.map((name, i) => [name, `${i + 1}`]));
  return formatNexusTrees(
    taxa,
    trees.map((tree) => ({
      newick: newickText(tree, lengths, (sample) => numberOf.get(sample)!),
      isRooted: dataOf(tree).isRooted,
    })),
  );
}

/** Newick with all samples, each as `spell` has it. */
function* newickText(
  tree: Tree,
  lengths: WriteOptions["branchLengths"],
  spell: (sample: string) => string,
): Generator<string> {
  const counts = lengths === "placements" ? countPlacements(searchIndexOf(tree)) : undefined;
  const lengthOf = counts ? (node: number): number => counts[node] : edgeLengthsOf(dataOf(tree));
  const condensedLength = counts ? 1 : 0;
  const { support } = dataOf(tree);
  yield* formatNewick(tree.parent, (node) => {
    const length = lengthOf?.(node);
    const suffix = length === undefined ? "" : `:${length}`;
    const name = tree.names[node];
    if (name === "") {
      return support && support[node] >= 0 ? Math.round(support[node]) + suffix : suffix;
    }
    const samples = tree.condensed.get(name);
    if (!samples || samples.length === 1) return spell(samples?.[0] ?? name) + suffix;
    const leaves = samples.map((sample) => `${spell(sample)}:${condensedLength}`).join(",");
    return length === 0 && node > 0 ? leaves : `(${leaves})${suffix}`;
  });
}
