import { upperBound } from "../../runtime/collections/sort.ts";
import type { Segments } from "./segments.ts";

/** Moves interval ends onto sites, so that trees change only there. */
export class SiteGrid {
  constructor(private readonly position: Float64Array, private readonly end: number) {}

  /** The next site at or after `x`; but 0 for the first site, and the end if there is none. */
  snap(x: number): number {
    const { position } = this;
    let site = upperBound(position, 0, position.length, x);
    if (site > 0 && position[site - 1] === x) site--;
    if (site === position.length) return this.end;
    return site === 0 ? 0 : position[site];
  }

  /** Snaps each segment, and drops those that hold no site. */
  snapAll(segments: Segments): void {
    const { left, right, node, edge, length } = segments;
    segments.length = 0;
    for (let i = 0; i < length; i++) {
      const from = this.snap(left[i]);
      const to = this.snap(right[i]);
      if (from < to) segments.push(from, to, node[i], edge[i]);
    }
  }
}
