/**
 * Places samples in rounds. A round looks up many samples on one index, and then adds them in their
 * order. One that might do better beside a sample of the same round waits for the next.
 */
import { BackendError } from "../../../runtime/errors.ts";
import { timePhase } from "../../../runtime/phases.ts";
import { Pacer } from "../../../runtime/threads/pacer.ts";
import type { NewSamples } from "../../io/new_samples.ts";
import type { Sample } from "../../model/state_tree.ts";
import type { HillClimb } from "../../sparse/climb/hill_climb.ts";
import { assignStates } from "../../sparse/index/assign_states.ts";
import type { Place } from "./best_places.ts";
import { type Located, Locator, type Placement } from "./locator.ts";

// A round has this many samples, or this share of the tree's nodes if that is more.
const MIN_ROUND_SIZE = 256;
const ROUND_SHARE = 0.1;

export interface PlacementRules {
  readonly add: boolean;
  readonly maxScore: number;
  readonly maxPlacements: number;
  readonly onProgress: (done: number) => void;
}

/** Returns a placement for each sample. `climb` holds the tree, which grows if `add` is set. */
export async function placeInRounds(
  climb: HillClimb,
  { data, names, firstRow, samples }: NewSamples,
  rules: PlacementRules,
): Promise<Placement[]> {
  using _placing = timePhase("placing");
  const { scorer, signal } = climb.settings;
  const placements: Placement[] = [];
  const pacer = new Pacer();
  let pending = [...samples.keys()];
  let finished = 0;
  // Looking a sample up counts as half of placing it. Some have to wait, but progress never falls.
  let reported = 0;
  const report = (samplesDone: number): void => {
    reported = Math.max(reported, samplesDone / samples.length);
    rules.onProgress(reported);
  };

  while (pending.length > 0) {
    // In the first round, the tree has the mutations that its file gave it.
    const tree = finished === 0 ? data : climb.untilNextEdit();
    const { ids, searchIndex: index } = climb.snapshot();
    const size = rules.add
      ? Math.max(MIN_ROUND_SIZE, Math.ceil(ids.length * ROUND_SHARE))
      : Infinity;
    const batch = pending.slice(0, size);
    const finishedBefore = finished;
    const { distinct: batchSamples, kindOf } = distinctSamples(
      batch.map((sample) => samples[sample]),
    );
    const found = await climb.moveFinder.query(
      { samples: batchSamples },
      (done) => report(finishedBefore + done * batch.length / 2),
    );
    signal.throwIfAborted();
    const best = await scorer.bestEdges(index, batchSamples, found, signal);
    signal.throwIfAborted();

    const locator = new Locator(
      tree,
      tree.assignment ?? assignStates(index, true, { team: scorer.team }),
      index,
    );
    const newcomers = new Newcomers(index.parent);
    const add = (sample: number, { place, score }: Located): boolean => {
      const asChild = !place.isWithinEdge && tree.names.isEmptyAt(place.node);
      return climb.addLeaf(firstRow + sample, samples[sample], ids[place.node], asChild, score);
    };
    const waiting: number[] = [];
    const locatedKinds: Located[] = [];
    for (const [i, sample] of batch.entries()) {
      locatedKinds[kindOf[i]] ??= locator.locate(samples[sample], best[kindOf[i]]);
      const located = locatedKinds[kindOf[i]];
      const status = statusOf(located, rules);
      // Earlier samples of the round may also have changed what its place costs.
      if (newcomers.areRelatedTo(located) || (status === "added" && !add(sample, located))) {
        waiting.push(sample);
      } else {
        if (status === "added") newcomers.add(located);
        const { place: _, changes: __, ...described } = located;
        placements[sample] = { sample: names[sample], ...described, status };
        finished++;
      }

      if (!pacer.isDue()) continue;
      report(finished);
      await pacer.yieldToEventLoop();
      signal.throwIfAborted();
    }
    if (finished === finishedBefore) {
      throw new BackendError(
        "a sample does not cost at its place what the search found. This is a fault in coppice.",
      );
    }
    pending = waiting.concat(pending.slice(batch.length));
  }
  rules.onProgress(1);
  return placements;
}

/**
 * Equal samples are looked up once. Where there are many, the tree has many too, and each of those
 * is a further edge of the best cost.
 */
function distinctSamples(samples: readonly Sample[]): { distinct: Sample[]; kindOf: number[] } {
  const distinct: Sample[] = [];
  const kindByBases = new Map<string, number>();
  const kindOf = samples.map((sample) => {
    const bases = `${sample.changes};${sample.missing}`;
    if (!kindByBases.has(bases)) kindByBases.set(bases, distinct.push(sample) - 1);
    return kindByBases.get(bases)!;
  });
  return { distinct, kindOf };
}

function statusOf({ score, placements }: Located, rules: PlacementRules): Placement["status"] {
  if (score > rules.maxScore) return "maxScore";
  if (placements > rules.maxPlacements) return "maxPlacements";
  return rules.add ? "added" : "reported";
}

/** The samples that a round has added so far, which its index does not have. */
class Newcomers {
  readonly #byMutation = new Map<number, Place[]>();

  constructor(private readonly parent: Int32Array) {}

  add({ place, changes }: Located): void {
    for (const change of changes) {
      const others = this.#byMutation.get(change);
      if (others) others.push(place);
      else this.#byMutation.set(change, [place]);
    }
  }

  /**
   * Whether a sample shares two of its own mutations with a newcomer, or one with a newcomer close
   * by. A single one far away is more likely to have arisen twice.
   */
  areRelatedTo({ place: { node }, changes }: Located): boolean {
    const { parent } = this;
    const seen = new Set<Place>();
    for (const change of changes) {
      for (const other of this.#byMutation.get(change) ?? []) {
        const isClose = parent[other.node] === parent[node] || parent[other.node] === node ||
          parent[node] === other.node;
        if (isClose || seen.has(other)) return true;
        seen.add(other);
      }
    }
    return false;
  }
}
