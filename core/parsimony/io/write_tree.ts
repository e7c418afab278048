import { encodeMat } from "../../formats/mat/write.ts";
import { formatNewick, quoteName } from "../../formats/newick/write.ts";
import { UsageError } from "../../runtime/errors.ts";
import { encodeText, writeOutputs } from "../../runtime/io/output.ts";
import { withMajorSets } from "../edit/tree_editor.ts";
import { indexTree } from "../search/tree_index.ts";
import { assignStates } from "../tree/assign_states.ts";
import { dataOf, type Tree } from "../tree/tree.ts";
import { treeToMat } from "./to_mat.ts";

/** UShER's mutation-annotated tree, or Newick with mutation counts as branch lengths. */
export type TreeFormat = "mat" | "newick";

/** Options of `writeTree`. */
export interface WriteOptions {
  /** By default a path's extension decides, and a stream or standard output gets Newick. */
  format?: TreeFormat;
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
export async function writeTree(
  tree: Tree,
  destination: string | WritableStream<Uint8Array>,
  { format, signal }: WriteOptions = {},
): Promise<void> {
  const path = typeof destination === "string" ? destination : "-";
  function* chunks(): Generator<Uint8Array> {
    for (const chunk of encodeTree(tree, chosen)) {
      signal?.throwIfAborted();
      yield chunk;
    }
  }
  const chosen = format ?? formatOfPath(path);
  if (chosen !== "mat" && chosen !== "newick") {
    throw new UsageError(`format is ${JSON.stringify(chosen)}; give "mat" or "newick"`);
  }
  try {
    if (typeof destination === "string") await writeOutputs([{ path, chunks: chunks() }]);
    else await ReadableStream.from(chunks()).pipeTo(destination);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  }
}

/** The format that a path's extension asks for, or else `fallback`. */
export function formatOfPath(path: string, fallback?: TreeFormat): TreeFormat {
  if (/\.(?:pb|protobuf|mat)(?:\.gz)?$/i.test(path)) return "mat";
  if (/\.(?:nwk|newick|nh|tre|tree|treefile)(?:\.gz)?$/i.test(path)) return "newick";
  if (fallback || path === "-" || path.startsWith("/dev/")) return fallback ?? "newick";
  throw new UsageError(
    `cannot tell which format ${path} should have. End it in .pb or .pb.gz for a MAT, or in .nwk ` +
      "or .nwk.gz for Newick, or name the format (--format).",
  );
}

export function* encodeTree(tree: Tree, format: TreeFormat): Generator<Uint8Array> {
  const data = dataOf(tree);
  const assignment = data.assignment ??
    assignStates(indexTree(withMajorSets(data.states)), true);
  if (format === "mat") yield* encodeMat(treeToMat(data, assignment));
  else {
    const { changeStart } = assignment;
    yield* encodeNewick(tree, (node) => changeStart[node + 1] - changeStart[node]);
  }
}

/** Newick with all samples. Those of a condensed leaf have the length `zero`. */
export function encodeNewick(
  tree: Tree,
  lengthOf: (node: number) => number,
  zero: number = 0,
): Generator<Uint8Array> {
  const { support } = dataOf(tree);
  function label(node: number): string {
    const length = lengthOf(node), name = tree.names[node], samples = tree.condensed.get(name);
    if (support && support[node] >= 0) return `${Math.round(support[node])}:${length}`;
    if (!samples || samples.length === 1) return `${quoteName(samples?.[0] ?? name)}:${length}`;
    const leaves = samples.map((sample) => `${quoteName(sample)}:${zero}`).join(",");
    return length === 0 && node > 0 ? leaves : `(${leaves}):${length}`;
  }
  function* text(): Generator<string> {
    yield* formatNewick(tree.parent, label);
    yield "\n";
  }
  return encodeText(text());
}
