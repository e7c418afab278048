import type { Reference } from "../../formats/fasta/reference.ts";
import type { Interval, Regions } from "../../formats/intervals.ts";
import { quote, UsageError } from "../../runtime/errors.ts";
import { canReadTwice, type DataSource } from "../../runtime/io/source.ts";
import { anyNumber, checkOption, optionError } from "../../runtime/options.ts";
import { warn } from "../../runtime/task.ts";
import { Edits } from "./edits.ts";
import { Molecule } from "./molecule.ts";
import { type Karyotype, parsePloidy } from "./ploidy.ts";
import { SampleGenome, type SampleOptions } from "./sample_genome.ts";

/** A further sample in a library, such as a tumour's normal cells, or a contaminant. */
export interface MixedSample {
  /** Its name. */
  readonly sample: string;
  /** Its share of the depth, from 0 to 1. */
  readonly share: number;
  /** Its variants. Default: the main sample's VCF. */
  readonly vcf?: DataSource;
}

/** What the molecules of a library are. */
export interface MixtureOptions extends SampleOptions {
  /** Further samples. The main one gets the share that they leave. */
  mix?: readonly MixedSample[];
  /** The key of FORMAT or INFO, such as `AF`, that has the share of molecules with each allele. */
  alleleFractions?: string;
  /**
   * The number of copies of contigs or regions, such as `{ chrX: 1, "chrY:1-2781479": 0 }`. `"*"`
   * stands for all others. Default: as the calls show.
   */
  ploidy?: Readonly<Record<string, number>>;
  /** The contigs whose end is joined to their start. */
  circular?: readonly string[];
}

export interface MixtureMember {
  readonly genome: SampleGenome;
  readonly karyotype: Karyotype;
  readonly share: number;
}

/** One kind of molecule of a contig, from which fragments are drawn. */
export interface MoleculeSource {
  readonly molecule: Molecule;
  readonly sample: string;
  readonly copy: number;
  /** Of the depth. */
  readonly share: number;
  /** The parts of the reference that this copy does not have. */
  readonly absent: readonly Interval[];
}

/** Shares that add up to 1 on paper may be off by this much. */
const ROUNDING = 1e-9;

/** The samples of a library. The first is the main one. */
export async function loadMixture(
  reference: Reference,
  regions: Regions,
  options: MixtureOptions,
  keepsTruth: boolean,
): Promise<MixtureMember[]> {
  const givenPloidy = parsePloidy(options.ploidy ?? {}, reference);
  const members: MixtureMember[] = [];
  for (const { sample, share, vcf = options.vcf } of samplesOf(options)) {
    const settings = { ...options, sample, vcf, givenPloidy, keepsTruth };
    const genome = await SampleGenome.load(reference, regions, settings);
    if (members.some((member) => member.genome.name === genome.name)) {
      throw new UsageError(`the sample ${quote(genome.name)} is in the mixture twice`);
    }
    const karyotype = genome.karyotype();
    for (const contig of regions.keys().filter((name) => karyotype.isDoubtful(name))) {
      const problem = `${
        quote(genome.name)
      } has diploid calls on ${contig}, and so two copies of it`;
      warn(options, "diploidY", `${problem}; give the ploidy of X and Y if that is not meant`);
    }
    members.push({ genome, karyotype, share });
  }
  return members;
}

function samplesOf(
  { mix = [], sample, vcf }: MixtureOptions,
): (Partial<MixedSample> & { share: number })[] {
  for (const { share } of mix) checkOption("mix", share, anyNumber({ above: 0, max: 1 }));
  const rest = mix.reduce((left, { share }) => left - share, 1);
  if (rest < -ROUNDING) {
    throw optionError((name) => `the shares of ${name("mix")} add up to more than 1.`);
  }
  if (rest < ROUNDING && sample !== undefined && !mix.some((other) => other.sample === sample)) {
    throw optionError((name) => `the shares of ${name("mix")} leave none for ${quote(sample)}.`);
  }
  const samples = rest < ROUNDING ? [...mix] : [{ sample, share: rest, vcf: undefined }, ...mix];
  if (vcf && !canReadTwice(vcf) && samples.filter((each) => !each.vcf).length > 1) {
    throw optionError((name) => `${name("mix")} reads the VCF again, which a pipe does not allow.`);
  }
  return samples;
}

/** Every copy of a sample has the same share, so a contig with fewer copies has less depth. */
export function moleculesOf(
  members: readonly MixtureMember[],
  contig: string,
  length: number,
): MoleculeSource[] {
  return members.flatMap(({ genome, karyotype, share }) => {
    const { copies, shares } = genome.calls.get(contig) ?? { copies: [[new Edits()]], shares: [1] };
    const regions = karyotype.regionsOf(contig);
    const ploidy = regions.reduce((max, region) => Math.max(max, region.copies), 0);
    return Array.from(
      { length: ploidy },
      (_, copy) =>
        copies[copy % copies.length].map((edits, clone) => ({
          molecule: new Molecule(edits, length),
          sample: genome.name,
          copy,
          share: share * shares[clone] / karyotype.base,
          absent: regions.filter((region) => region.copies <= copy),
        })),
    ).flat();
  });
}
