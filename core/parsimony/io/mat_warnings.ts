import { fitsMatNewick, isInnerNodeName, USHER_NAME_START } from "../../formats/mat/mat.ts";
import { quoteSome } from "../../runtime/errors.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import type { MutationData } from "../model/tree.ts";

/** Warns of what would break or mislead UShER's tools, if these leaves and sites were a MAT's. */
export function warnAboutMat(data: MutationData, options: Pick<TaskOptions, "onWarn">): void {
  const odd = oddSamples(data);
  const clashing = odd.filter(isInnerNodeName);
  const unfit = odd.filter((name) => !fitsMatNewick(name));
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

/** The samples whose names may be a problem. Few are, so leaves are looked up only then. */
function oddSamples({ names, condensed }: MutationData): string[] {
  const isOdd = (name: string): boolean =>
    name !== "" && (isInnerNodeName(name) || !fitsMatNewick(name));
  const ofLeaves = names.sieve([USHER_NAME_START]).map((leaf) => names.at(leaf))
    .filter((leaf) => isOdd(leaf) && !condensed.has(leaf));
  return [...ofLeaves, ...condensed.values().flatMap((samples) => samples.filter(isOdd))];
}
