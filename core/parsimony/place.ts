import { digestOf, SHARD, type Shard, shardRange } from "../formats/shards/shard.ts";
import { quoteSome, UsageError } from "../runtime/errors.ts";
import { checkOptions, optionError, wholeNumber } from "../runtime/options.ts";
import { timePhase } from "../runtime/phases.ts";
import type { TaskOptions } from "../runtime/task.ts";
import type { Team } from "../runtime/threads/team.ts";
import type { Placement } from "./analysis/place/locator.ts";
import { placeInRounds } from "./analysis/place/place_in_rounds.ts";
import { type BackendOptions, leaseScorer } from "./backend/lease.ts";
import { joinSites, type NewSamples } from "./io/new_samples.ts";
import {
  countGenotypeSources,
  type GenotypeSources,
  oneGenotypeSourceError,
  SourceReader,
} from "./io/read_genotypes.ts";
import { reportTo } from "./io/read_warning.ts";
import { knownFromTree } from "./io/reference.ts";
import { countCladeChanges } from "./model/sample_clades.ts";
import { mutationCount } from "./model/state_tree.ts";
import { makeTree, mutationsOf, type Tree } from "./model/tree.ts";
import { warnOfExtraMutations } from "./search/warnings.ts";
import { HillClimb, plainClimbSettings } from "./sparse/climb/hill_climb.ts";

/** Options of {@linkcode place}. */
export interface PlaceOptions extends BackendOptions, TaskOptions {
  /** With false, each sample is only looked up on the tree as it is. By default true. */
  add?: boolean;
  /** Leave out a sample whose score is higher. By default there is no limit. */
  maxScore?: number;
  /** Leave out a sample that has more equally good places. By default there is no limit. */
  maxPlacements?: number;
  /** Look up only this part of the samples. It needs `add: false`. */
  shard?: Shard;
}

/** The result of {@linkcode place}. */
export interface Placed {
  /** The tree with the samples that were added. */
  readonly tree: Tree;
  /** One for each sample that the tree did not have, in the file's order. */
  readonly placements: readonly Placement[];
  /** The parsimony score of the start tree. */
  readonly startScore: number;
  /** The parsimony score of `tree`: `startScore` and the scores of the added samples. */
  readonly score: number;
  /** The start tree's samples that now have another clade, as a label follows its mutations. */
  readonly cladeChanges: number;
  /** For a shard: which one it is, and a digest of the whole job. */
  readonly shard?: Shard & { readonly job: string };
}

/**
 * Puts new samples on a tree, each where it adds the fewest mutations. The tree's own samples keep
 * their bases and their relations. The start tree is left as it is.
 *
 * @example
 * ```ts
 * import { place, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const { placements } = await place(tree, { vcf: "examples/outbreak.new.vcf" });
 * console.log(placements[0].sample, placements[0].score, placements[0].nearest);
 * ```
 */
export async function place(
  start: Tree,
  sources: GenotypeSources,
  options: PlaceOptions = {},
): Promise<Placed> {
  const { add = true, maxScore = Infinity, maxPlacements = Infinity, shard } = options;
  checkPlaceOptions(options);
  using lease = leaseScorer(options);
  const all = await readNewSamples(start, sources, options, lease.scorer.team);
  const [from, to] = shard ? shardRange(shard, all.names.length) : [0, all.names.length];
  const own = {
    data: all.data,
    names: all.names.slice(from, to),
    firstRow: all.firstRow + from,
    samples: all.samples.slice(from, to),
  };

  const climb = new HillClimb(all.data, plainClimbSettings(lease.scorer, options.signal));
  const startScore = climb.score;
  const onProgress = (done: number): void => options.onProgress?.({ stage: "placing", done });
  const placements = await placeInRounds(climb, own, { add, maxScore, maxPlacements, onProgress });
  warnOfLeftOut(placements, options);

  const job = shard && { ...shard, job: jobDigestOf(all, [maxScore, maxPlacements]) };
  const result = { placements, startScore, score: climb.score, shard: job };
  if (!placements.some(({ status }) => status === "added")) {
    return { ...result, tree: start, cladeChanges: 0 };
  }

  // The tree's shape is the user's, so only the edges that placing has made or emptied may go.
  const given = all.data.assignment;
  const cameEmpty = (id: number): boolean =>
    id < all.data.names.length && (!given || mutationCount(given, id) === 0);
  while (climb.settleLabels(cameEmpty)) options.signal?.throwIfAborted();
  const tree = makeTree(climb.untilNextEdit());
  warnOfExtraMutations({ tree, score: result.score }, options);
  return { ...result, tree, cladeChanges: countCladeChanges(start, tree) };
}

function checkPlaceOptions(options: PlaceOptions): void {
  checkOptions(options, {
    maxScore: wholeNumber({ min: 0, orInfinity: true }),
    maxPlacements: wholeNumber({ min: 1, orInfinity: true }),
    shard: SHARD,
  });
  if (options.shard && options.add !== false) {
    throw optionError((name) =>
      `${name("shard")} divides only a job that adds no samples (${name("add")})`
    );
  }
}

async function readNewSamples(
  start: Tree,
  sources: GenotypeSources,
  options: PlaceOptions,
  team: Team,
): Promise<NewSamples> {
  using _ = timePhase("reading");
  const data = mutationsOf(start);
  if (data.unplaced.length > 0) {
    throw new UsageError("the tree has samples that are not placed yet. Optimise it first.");
  }
  if (countGenotypeSources(sources) !== 1) throw oneGenotypeSourceError();
  const reader = new SourceReader(sources, [], options);
  const reference = await reader.reference();
  const mask = await reader.mask();
  const genotypes = await reader.genotypes(reference, knownFromTree(data, "the tree"));
  return joinSites(data, genotypes!, reader.report, team, mask);
}

function warnOfLeftOut(placements: readonly Placement[], options: PlaceOptions): void {
  const reasons = { maxScore: "too high a score", maxPlacements: "too many equally good places" };
  for (const [limit, reason] of Object.entries(reasons)) {
    const names = placements.filter(({ status }) => status === limit).map(({ sample }) => sample);
    const message = `left out ${names.length} sample(s) with ${reason}: ${quoteSome(names)}`;
    reportTo(options)({ kind: "samplesLeftOut", count: names.length, names, message });
  }
}

function jobDigestOf({ data, names, samples }: NewSamples, limits: number[]): string {
  const { parent, changeStart, changes, missingStart, missing } = data.states;
  const labels = [...data.annotations].map((
    [node, chain],
  ) => [node, chain.map(({ labels }) => labels)]);
  const ofSamples = samples.map((sample) => digestOf(sample.changes, sample.missing));
  const texts = JSON.stringify([limits, data.names.strings, labels, names, ofSamples]);
  return digestOf(texts, data.positions, parent, changeStart, changes, missingStart, missing);
}
