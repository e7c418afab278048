import { InputError, quote, quoteSome } from "../runtime/errors.ts";
import { ByteWriter } from "../runtime/io/byte_writer.ts";
import { checkOutputs } from "../runtime/io/check_outputs.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { OutputFiles } from "../runtime/io/output_files.ts";
import { type DataSource, listOf } from "../runtime/io/source.ts";
import { anyNumber, checkOptions } from "../runtime/options.ts";
import { TABLE_HEADER } from "./coverage/contig_coverage.ts";
import { CoverageWalk } from "./coverage/coverage_walk.ts";
import { TextOutput } from "./coverage/text_output.ts";
import { Cohort } from "./input/cohort.ts";
import type { CoverageOptions } from "./options.ts";

/** Where {@linkcode writeCoverage} writes. */
export interface CoverageDestinations {
  /** The callable regions, as BED. */
  callable?: Destination;
  /** Each sample's callable bases in each region, or without regions in each contig. */
  table?: Destination;
}

/** What {@linkcode writeCoverage} found. */
export interface CoverageWritten {
  /** The samples that were counted. */
  readonly samples: number;
  /** How many of them must be callable at a base. */
  readonly minSamples: number;
  /** The bases in the BED file. */
  readonly callableBases: number;
  /** The bases of the regions, or of the contigs. Undefined if the headers do not tell. */
  readonly targetBases: number | undefined;
}

const CHUNK_SIZE = 1 << 18;

/**
 * Finds where samples are callable: their block or call there has a whole genotype, and enough
 * quality and depth.
 *
 * @example
 * ```ts
 * import { writeCoverage } from "@coppice/coppice/blocks";
 *
 * const files = ["examples/sample1.g.vcf", "examples/sample2.g.vcf"];
 * const { callableBases } = await writeCoverage(files, {}, { minGq: 20, minDp: 10 });
 * console.log(callableBases);
 * ```
 */
export async function writeCoverage(
  sources: DataSource | readonly DataSource[],
  { callable, table }: CoverageDestinations,
  options: CoverageOptions = {},
): Promise<CoverageWritten> {
  const limit = anyNumber({ min: 0 });
  checkOptions(options, { minGq: limit, minDp: limit, minShare: anyNumber({ above: 0, max: 1 }) });
  await checkOutputs([callable, table], [...listOf(sources), options.bed]);
  using cohort = await Cohort.open(sources, options);
  const samples = chooseSamples(cohort, options.samples);
  // The product of a share and a count may be a little too high, by rounding.
  const minSamples = Math.max(1, Math.ceil((options.minShare ?? 1) * samples.length - 1e-9));
  const setup = {
    samples,
    minSamples,
    bed: new ByteWriter(),
    table: table ? new ByteWriter() : undefined,
  };
  setup.table?.text(TABLE_HEADER);

  using files = new OutputFiles();
  const outputs = [
    await TextOutput.open(files, callable, setup.bed),
    await TextOutput.open(files, table, setup.table),
  ];
  const walk = new CoverageWalk(cohort, setup, options);
  for await (
    const _ of walk.steps(() => setup.bed.length + (setup.table?.length ?? 0) > CHUNK_SIZE)
  ) {
    for (const output of outputs) await output.flush();
  }
  for (const output of outputs) await output.finish();
  await files.commit();
  return {
    samples: samples.length,
    minSamples,
    callableBases: walk.callableBases,
    targetBases: walk.targetBases,
  };
}

function chooseSamples(cohort: Cohort, wanted: readonly string[] | undefined): readonly string[] {
  const { samples } = cohort.header;
  const unknown = wanted?.find((name) => !samples.includes(name));
  if (unknown === undefined) return wanted?.length ? [...new Set(wanted)] : samples;
  throw new InputError(
    `${cohort.name}: there is no sample ${quote(unknown)}; there are ${quoteSome(samples, 20)}.`,
  );
}
