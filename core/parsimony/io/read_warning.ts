import type { Warning } from "../../runtime/task.ts";

/** Something that `readTree` left out, filled in or found odd. */
export interface ReadWarning extends Warning {
  /** Which of them. Later versions may add kinds. */
  readonly kind:
    | "leavesWithoutData"
    | "samplesNotInTree"
    | "recordsSkipped"
    | "matSitesDropped"
    | "samplesInTree"
    | "placeholderDropped"
    | "gapColumnsDropped"
    | "differenceIsReference"
    | "sitesMasked"
    | "samplesLeftOut"
    | "matrixNote"
    | "leavesNumbered"
    | "orderedSetsWidened";
  /** How many leaves, samples, records or sites. */
  readonly count: number;
  /** All their names, for leaves and samples. */
  readonly names: readonly string[];
  /** A sentence for a user. */
  readonly message: string;
}

/** Takes a warning. One that counts nothing is dropped. */
export type Report = (warning: ReadWarning) => void;

/** A `Report` that tells a caller's listeners. */
export function reportTo(listeners: { onWarn?: Report; onWarning?: Report }): Report {
  return (warning) => {
    if (warning.count === 0) return;
    listeners.onWarn?.(warning);
    listeners.onWarning?.(warning);
  };
}

/** The warning about `count` listed differences that are none. `first` says where one is. */
export function differenceIsReference(file: string, count: number, first: string): ReadWarning {
  const message = `${file}: ${count} listed difference(s) equal the reference's base, the first ` +
    `${first}. Was the file made against another reference?`;
  return { kind: "differenceIsReference", count, names: [], message };
}

export function sitesMasked(count: number): ReadWarning {
  return { kind: "sitesMasked", count, names: [], message: `masked ${count} site(s)` };
}
