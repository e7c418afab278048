import { formatCount } from "../runtime/errors.ts";
import { inWords } from "../runtime/options.ts";
import { type TaskOptions, warn } from "../runtime/task.ts";
import type { FuseRule } from "./options.ts";

/** What was read, and what fusing did with it. It passes between threads. */
export interface RecordCounts {
  /** The blocks and the calls that were read. */
  blocks: number;
  calls: number;
  /** The blocks that are left after fusing. */
  blocksWritten: number;
  /** The blocks that start within an earlier one, and the pieces whose first base is not known. */
  overlaps: number;
  unknownBases: number;
  /** The entries that overflowed their queues: into an ordered file, and into the unordered one. */
  spilledInOrder: number;
  spilledUnordered: number;
  temporaryBytes: number;
  /** What the blocks' bands went by. The empty text stands for blocks that had nothing. */
  readonly bandKeys: Set<string>;
  /** The fields that became missing, since the parts of a fused block differed in them. */
  readonly lostFields: Set<string>;
}

export function noCounts(): RecordCounts {
  return {
    ...{ blocks: 0, calls: 0, blocksWritten: 0, overlaps: 0, unknownBases: 0 },
    ...{ spilledInOrder: 0, spilledUnordered: 0, temporaryBytes: 0 },
    bandKeys: new Set(),
    lostFields: new Set(),
  };
}

export function addRecordCounts(
  sum: RecordCounts,
  { bandKeys, lostFields, ...numbers }: RecordCounts,
): void {
  for (const key of Object.keys(numbers) as (keyof typeof numbers)[]) sum[key] += numbers[key];
  for (const key of bandKeys) sum.bandKeys.add(key);
  for (const key of lostFields) sum.lostFields.add(key);
}

/** Tells what was trimmed or lost on the way. */
export function warnOfCounts(
  { overlaps, unknownBases, bandKeys, lostFields }: RecordCounts,
  rule: FuseRule | undefined,
  options: Pick<TaskOptions, "onWarn">,
): void {
  if (overlaps > 0) {
    const subject = `${formatCount(overlaps)} block(s) overlap an earlier one`;
    const bases = `; ${
      formatCount(unknownBases)
    } piece(s) have REF N, since no reference was given`;
    const rest = rule && unknownBases > 0 ? bases : "";
    warn(options, "blocksOverlap", `${subject}, and were trimmed to the lower quality${rest}`);
  }
  if (rule?.bands.length && bandKeys.has("")) {
    warn(options, "noBandField", "some blocks have no field to band by, and share one band");
  }
  if (lostFields.size > 0) {
    const fields = inWords([...lostFields].sort(), "and");
    warn(
      options,
      "fieldsLost",
      `${fields} became missing in fused blocks whose parts differ there`,
    );
  }
  if (rule?.floor) {
    const effect =
      "GATK's joint genotyping makes no-calls of the reference genotypes that they give";
    warn(options, "floored", `floored blocks have no PL, and ${effect}`);
  }
}
