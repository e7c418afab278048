import { condensedLookup, fitsMatNewick, isInnerNodeName } from "../../formats/mat/mat.ts";
import { quoteSome } from "../../runtime/errors.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import type { TreeData } from "../tree/tree.ts";

/** Warns of what would break or mislead UShER's tools, if these leaves and sites were a MAT's. */
export function warnAboutMat(data: TreeData, options: Pick<TaskOptions, "onWarn">): void {
  const samplesOf = condensedLookup(data.condensed);
  const clashing: string[] = [];
  const unfit: string[] = [];
  const check = (sample: string): void => {
    if (isInnerNodeName(sample)) clashing.push(sample);
    if (!fitsMatNewick(sample)) unfit.push(sample);
  };
  for (const leaf of data.names) {
    const samples = samplesOf(leaf);
    if (samples) samples.forEach(check);
    else if (leaf !== "") check(leaf);
  }
  if (clashing.length > 0) {
    warn(
      options,
      "namesBreakUsher",
      `UShER's tools name inner nodes like ${quoteSome(clashing)}, and may not load the MAT. ` +
        `Rename those ${clashing.length} sample(s).`,
    );
  }

  if (unfit.length > 0) {
    warn(
      options,
      "namesBreakUsher",
      `UShER's tools write broken trees for names with any of ( ) , : ; such as ${
        quoteSome(unfit)
      }. ` +
        `Rename those ${unfit.length} sample(s).`,
    );
  }

  const shared = data.contigs.length > 1 ? data.positions.length - new Set(data.positions).size : 0;
  if (shared > 0) {
    warn(
      options,
      "positionsCollide",
      `positions collide: ${shared} site(s) have the position of a site on another contig. ` +
        "UShER's tools go by position alone, and will confuse them.",
    );
  }
}
