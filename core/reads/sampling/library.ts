/** Reads the inputs of a simulation, and checks that they fit together. */
import type { Reference } from "../../formats/fasta/reference.ts";
import { type Targets, totalLength } from "../../formats/intervals.ts";
import { noSuchContig } from "../../formats/region.ts";
import { InputError } from "../../runtime/errors.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { loadMixture } from "../genome/mixture.ts";
import { DEFAULT_COVERAGE, type SimulateOptions } from "../options.ts";
import { QUANTILES } from "../sequencer/histogram.ts";
import {
  chooseLengths,
  type Instrument,
  type Lengths,
  prepareInstrument,
} from "../sequencer/instrument.ts";
import type { ReadModel } from "../sequencer/model.ts";
import { findGaps, MIN_GAP, withoutGaps } from "./gaps.ts";
import { gcCurve } from "./gc_bias.ts";
import type { Library } from "./plan.ts";
import type { FragmentShape } from "./spans.ts";
import { readTargets, regionsAround } from "./targets.ts";

/** Where read lengths vary, a stretch of this many bases gets reads whatever they are. */
const MIN_STRETCH = 150;
/** Through deletion errors, a single read may pass this much more than its length. */
const OVERRUN = 1.25;

export interface Simulation {
  readonly library: Library;
  readonly instrument: Instrument;
  readonly targets: Targets;
  /** The bases asked for that are in gaps, or in stretches that are shorter than a read. */
  readonly skippedBases: number;
}

export async function loadSimulation(
  reference: Reference,
  model: ReadModel,
  options: SimulateOptions,
  keepsTruthVcf: boolean,
): Promise<Simulation> {
  const { seed = DEFAULT_SEED, circular = [], count, signal } = options;
  const unknown = circular.find((contig) => !reference.lengths.has(contig));
  if (unknown !== undefined) {
    throw new InputError(noSuchContig(reference.name, unknown, reference.lengths.keys()));
  }
  const lengths = chooseLengths(model, options);
  const shape = shapeOf(lengths);
  const areAmplicons = options.amplicons !== undefined;

  // With a count, depths are only weights, so any will do.
  const asked = await readTargets(reference, options, options.coverage ?? DEFAULT_COVERAGE);
  const regions = regionsAround(asked, shape.reach, reference, circular);
  const gaps = await findGaps(
    reference,
    regions,
    areAmplicons ? MIN_GAP : shape.minStretch,
    signal,
  );
  const targets = withoutGaps(asked, gaps, areAmplicons);
  if (targets.size === 0) {
    throw new InputError(
      `${reference.name}: no read of ${shape.minStretch} bases fits, ` +
        `since the regions are all N or their contigs too short.`,
    );
  }
  const covered = regionsAround(targets, shape.reach, reference, circular);
  const members = await loadMixture(reference, covered, options, keepsTruthVcf);

  const key = JSON.stringify([seed, members.map(({ genome, share }) => [genome.name, share])]);
  const layouts = new Map(Array.from(targets, ([contig, list]) => {
    const isCircular = circular.includes(contig);
    return [contig, { targets: list, gaps: gaps.get(contig)!, isCircular, areAmplicons }];
  }));
  return {
    library: {
      ...{ reference, members, layouts, key, shape, count },
      isEven: options.spread === "even",
      gcCurve: gcCurve(model.gcBias, options.gcBias),
      duplicates: options.duplicates ?? model.duplicates ?? 0,
    },
    instrument: prepareInstrument(model, lengths, options, key),
    targets,
    skippedBases: totalLength(asked) - totalLength(targets),
  };
}

function shapeOf({ reads, fragments }: Lengths): FragmentShape {
  const isSingle = reads.length === 1;
  const isFixed = reads[0][0] === reads[0].at(-1);
  const median = reads[0][QUANTILES / 2];
  const meanOf = (quantiles: Int32Array): number => quantiles.reduce((a, b) => a + b) / QUANTILES;
  return {
    lengths: fragments,
    readLengths: isSingle ? [Infinity] : reads.map(meanOf),
    reach: Math.ceil(fragments.at(-1)! * (isSingle ? OVERRUN : 1)),
    minStretch: isFixed ? median : Math.min(median, MIN_STRETCH),
  };
}
