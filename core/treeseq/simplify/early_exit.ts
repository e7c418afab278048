import type { Tables } from "../../formats/tables/tables.ts";
import { upperBound } from "../../runtime/collections/sort.ts";
import type { Settings } from "../options.ts";
import { type Ancestry, RIGHT, SEGMENT } from "./ancestry.ts";
import { Segments } from "./segments.ts";

/** A check sorts what is alive, so it waits for this many edges per item that it looked at. */
const EDGES_PER_ITEM = 32;
/** With more lineages than this on average, few segments can be the last in their stretch. */
const FEW_LINEAGES = 8;

/**
 * Stops following a stretch of the genome once a single lineage is left in it, since nothing can
 * coalesce there. Counting lineages at every merge would cost more than it saves, so they are
 * counted now and then.
 */
export class EarlyExit {
  /** How many edges must be done before the next check. */
  dueAt: number;
  /** Up to this time, a sample may yet turn up as a parent. */
  readonly #oldestSample: number;

  constructor(
    private readonly input: Tables,
    settings: Settings,
    private readonly ancestry: Ancestry,
  ) {
    const { time } = input.nodes.columns;
    const { samples } = settings;
    const needsAll = settings.keepUnary || settings.keepUnaryInIndividuals ||
      settings.keepUnaryIfCoalescent || settings.keepInputRoots;
    this.dueAt = needsAll ? Infinity : EDGES_PER_ITEM * samples.length;
    this.#oldestSample = samples.reduce((max, node) => Math.max(max, time[node]), -Infinity);
  }

  /** Drops finished segments. Parents younger than `now` are done, and no others. */
  check(edgesDone: number, now: number): void {
    const { ancestry } = this;
    ancestry.compact();
    let items = ancestry.top / SEGMENT + this.input.mutations.length / EDGES_PER_ITEM;
    // Near the end, a check costs more than the edges that it could save.
    const mayPay = this.input.edges.length - edgesDone > EDGES_PER_ITEM * items / 4;
    if (
      mayPay && meanLineages(ancestry, this.input.sequenceLength) < FEW_LINEAGES &&
      now > this.#oldestSample
    ) {
      const open = sharedStretches(ancestry);
      const sites = this.#sitesOfOlderMutations(now);
      items += sites.length;
      ancestry.compact((left, right) => {
        // A segment is needed if it can still coalesce, or if it covers one of those sites.
        const i = upperBound(open.right, 0, open.length, left);
        if (i < open.length && open.left[i] < right) return true;
        const next = upperBound(sites, 0, sites.length, left);
        return sites[next - 1] === left || sites[next] < right;
      });
    }
    this.dueAt = edgesDone + Math.ceil(EDGES_PER_ITEM * items);
  }

  /** A mutation above the root stays, so the lineage at its site must be followed up to it. */
  #sitesOfOlderMutations(now: number): Float64Array {
    const { site, node } = this.input.mutations.columns;
    const { time } = this.input.nodes.columns;
    const { position } = this.input.sites.columns;
    return Float64Array.from(site.filter((_, row) => time[node[row]] >= now), (id) => position[id]);
  }
}

function meanLineages({ store, top }: Ancestry, sequenceLength: number): number {
  let covered = 0;
  for (let at = 0; at < top; at += SEGMENT) covered += store[at + RIGHT] - store[at];
  return covered / sequenceLength;
}

/** The stretches that two segments or more of a compacted store cover. */
function sharedStretches({ store, top }: Ancestry): Segments {
  const length = top / SEGMENT;
  const starts = new Float64Array(length);
  const ends = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    starts[i] = store[SEGMENT * i];
    ends[i] = store[SEGMENT * i + RIGHT];
  }
  starts.sort();
  ends.sort();
  const shared = new Segments();
  // In sorted order, start `i` comes before end `i - 1` exactly where two intervals are open.
  for (let i = 1; i < length; i++) {
    if (starts[i] >= ends[i - 1]) continue;
    const last = shared.length - 1;
    if (last >= 0 && starts[i] <= shared.right[last]) shared.right[last] = ends[i - 1];
    else shared.push(starts[i], ends[i - 1], 0, 0);
  }
  return shared;
}
