import { UsageError } from "../runtime/errors.ts";
import { release } from "../runtime/io/chunks.ts";
import { type DataSource, sizeOf } from "../runtime/io/source.ts";
import { checkOption, oneOf } from "../runtime/options.ts";
import { warn } from "../runtime/task.ts";
import { MemoryBudget } from "./count/memory.ts";
import { Partitions } from "./count/partitions.ts";
import { readSuperstring } from "./files/masked_fasta.ts";
import { graphOfPartitions } from "./graph/collect_unitigs.ts";
import { resolveOptions, type SuperstringOptions } from "./options.ts";
import { lowerBound } from "./search/lower_bound.ts";
import { bytesPerLetter, type ComputedSuperstring, searchGraph } from "./search/search_graph.ts";
import { sequencesOf } from "./superstring.ts";

/** `subtract` gives the k-mers of the first set that no other has. */
export type SetOperation = "union" | "intersect" | "subtract";

/** Options of {@linkcode combineSuperstrings}. */
export interface CombineOptions
  extends Omit<SuperstringOptions, "k" | "minCount" | "maxCount" | "simplitigs"> {
  /** Default: the first superstring's. */
  k?: number;
}

/**
 * A superstring of the union, intersection or difference of the sets in superstrings' files. They
 * must agree in k and in their strands. An empty set gives no letters, and a warning.
 *
 * @example
 * ```ts
 * import { combineSuperstrings } from "@coppice/coppice/superstring";
 *
 * const files = [">a\nACGgt\n", ">b\nCGgt\n"].map((text) => new TextEncoder().encode(text));
 * const { kmers } = await combineSuperstrings("subtract", files, { bothStrands: false });
 * console.log(kmers); // 1
 * ```
 */
export async function combineSuperstrings(
  operation: SetOperation,
  sources: readonly DataSource[],
  options: CombineOptions = {},
): Promise<ComputedSuperstring> {
  checkOption("operation", operation, oneOf(["union", "intersect", "subtract"]));
  if (sources.length === 0) throw new UsageError("give at least one superstring");
  const { signal, onProgress } = options;
  const first = await readSuperstring(sources[0], {
    k: options.k,
    bothStrands: options.bothStrands,
    signal,
  });
  const { k, bothStrands } = first;
  const settings = resolveOptions({ ...options, k, bothStrands });
  const largest = sources.reduce(
    (max, source) => Math.max(max, sizeOf(source) ?? 0),
    first.letters.length,
  );
  using partitions = new Partitions(
    settings,
    new MemoryBudget(settings, largest),
    operation === "union" ? "none" : "inputs",
  );
  let bytes = 0;
  for (const [i, source] of sources.entries()) {
    const superstring = i === 0 ? first : await readSuperstring(source, { k, bothStrands, signal });
    await partitions.addAll(sequencesOf(superstring));
    if (operation !== "union") await partitions.nextInput();
    bytes += superstring.letters.length;
    release(superstring.letters);
    onProgress?.({ stage: "counting", done: (i + 1) / sources.length, bytes });
  }

  const selection = {
    union: undefined,
    intersect: { inputs: sources.length },
    subtract: { minCount: 1, maxCount: Infinity },
  }[operation];
  const collected = await graphOfPartitions(partitions, selection, {
    bytesPerLetter: bytesPerLetter(options),
    onStage: (stage) => onProgress?.({ stage, done: undefined, bytes }),
  });
  if (collected) {
    return {
      ...await searchGraph(collected, lowerBound(collected.graph), settings, options),
      otherLetters: 0,
    };
  }
  warn(options, "emptySet", "the result has no k-mer");
  const letters = new Uint8Array(0);
  const none = { runs: 0, penalty: 0 };
  return {
    letters,
    k,
    bothStrands,
    kmers: 0,
    runPenalty: 0,
    ...none,
    lowerBound: { length: 0, ...none },
    otherLetters: 0,
    maxOnes: letters,
  };
}
