import { labelPath, writeLabel } from "../formats/shards/label.ts";
import { tsvLine } from "../formats/tsv.ts";
import { checkOutputs } from "../runtime/io/check_outputs.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { writeText } from "../runtime/io/output.ts";
import type { TaskOptions } from "../runtime/task.ts";
import { mutationsOf } from "./model/tree.ts";
import type { Placed } from "./place.ts";

/**
 * Writes a tab-separated table with a header and a row per sample. A shard's table gets a label
 * beside it, for `joinShards`.
 *
 * @example
 * ```ts
 * import { place, readTree, writePlacements } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * await writePlacements(await place(tree, { vcf: "examples/outbreak.new.vcf" }), "-");
 * ```
 */
export async function writePlacements(
  placed: Placed,
  destination: Destination,
  options: TaskOptions = {},
): Promise<void> {
  const { shard } = placed;
  await checkOutputs([destination, shard && await labelPath(destination)], []);
  await writeText(destination, placementLines(placed), options.signal);
  if (shard) await writeLabel(destination, "table", shard.job, shard);
}

export function* placementLines({ tree, placements }: Placed): Generator<string> {
  const columns = Array.from(
    { length: mutationsOf(tree).labelColumns },
    (_, i) => `clade_${i + 1}`,
  );
  const cladeHeadings = columns.flatMap((name) => [name, `${name}_share`]);
  yield tsvLine([
    "sample",
    "score",
    "placements",
    ...cladeHeadings,
    "nearest",
    "mutations",
    "status",
  ]);
  for (const row of placements) {
    const clades = row.clades.flatMap(({ label, share }) => [label, roundShare(share)]);
    yield tsvLine([
      row.sample,
      row.score,
      row.placements,
      ...clades,
      row.nearest,
      row.mutations.join(","),
      row.status,
    ]);
  }
}

/** Rounded down, so that 1 means that all places agree. */
function roundShare(share: number): number {
  return Math.floor(share * 1e4 + 1e-9) / 1e4;
}
