import { type BedLine, readBed } from "../../formats/bed.ts";
import { detectFormat } from "../../formats/detect.ts";
import { recordEnd } from "../../formats/vcf/extent.ts";
import { readVcf } from "../../formats/vcf/reader.ts";
import { CHROM, FILTER, MAX_POSITION } from "../../formats/vcf/record.ts";
import { InputError, quoteSome } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { type Gaps, mergeRuns, runPairs, siteRangesOf, tabulateGaps } from "../model/gaps.ts";
import { moveToSites, treeOnSites } from "../model/move_to_sites.ts";
import {
  contigNames,
  lociOf,
  locusAt,
  matchContigs,
  siteAtLocus,
  type Sites,
  sitesAtLoci,
} from "../model/sites.ts";
import type { MutationData } from "../model/tree.ts";
import { type Genotypes, sampleGaps } from "./genotypes.ts";

type Stretch = Pick<BedLine, "contig" | "start" | "end">;

/** Positions that an analysis is to ignore, such as those of known sequencing artefacts. */
export class SiteMask {
  /** By contig, ascending pairs of a first position and one past the last. */
  readonly #runs: ReadonlyMap<string, readonly number[]>;

  /**
   * Reads a BED file, or a VCF of problematic sites. Such a VCF's FILTER says "mask" or "caution",
   * and a record that only advises caution masks nothing.
   */
  static async read(input: Input): Promise<SiteMask> {
    const stretches: Stretch[] = [];
    if (detectFormat(input) !== "vcf") return new SiteMask(input.name, await readBed(input));
    await readVcf(input, {
      header(): void {},
      record(record): void {
        if (record.text(FILTER).toLowerCase() === "caution") return;
        stretches.push({
          contig: record.text(CHROM),
          start: record.position - 1,
          end: recordEnd(record),
        });
      },
    });
    return new SiteMask(input.name, stretches);
  }

  private constructor(
    private readonly file: string,
    stretches: readonly Stretch[],
  ) {
    const byContig = Map.groupBy(stretches, ({ contig }) => contig);
    this.#runs = new Map(Array.from(byContig, ([contig, own]) => [
      contig,
      mergeRuns(
        own.map((
          { start, end },
        ) => [Math.min(start + 1, MAX_POSITION), Math.min(end + 1, MAX_POSITION)]),
      ),
    ]));
  }

  /** The masked loci on the contigs of some sites. It is an error if no contig's name matches. */
  gapsOn(sites: Sites): Gaps {
    const names = contigNames(sites);
    const ownNames = [...this.#runs.keys()];
    const matches = matchContigs(names, ownNames);
    if (ownNames.length > 0 && matches.every((match) => match < 0)) {
      throw new InputError(
        `${this.file} lies on ${quoteSome(ownNames)}, but the sites lie on ${
          quoteSome(names)
        }. Make the names match.`,
      );
    }
    return matches.flatMap((match, contig) =>
      (this.#runs.get(ownNames[match]) ?? []).map((position) => locusAt(contig, position))
    );
  }

  /** The sites that are not masked, and a function that selects their values from a column. */
  #unmasked(sites: Sites): { kept: Sites; select: (column: Uint8Array) => Uint8Array } {
    const isMasked = new Uint8Array(sites.positions.length);
    for (const [from, to] of runPairs(siteRangesOf(sites, this.gapsOn(sites)))) {
      isMasked.fill(1, from, to);
    }
    const isKept = (_: number, site: number): boolean => !isMasked[site];
    return {
      kept: sitesAtLoci(contigNames(sites), lociOf(sites).filter(isKept)),
      select: (column) => column.filter(isKept),
    };
  }

  /** The tree without its masked sites. */
  applyToTree(data: MutationData, team: Team): MutationData {
    const { kept, select } = this.#unmasked(data);
    return treeOnSites(data, kept, select(data.states.reference), team);
  }

  /** The genotypes without their masked sites. */
  applyToGenotypes(genotypes: Genotypes): Genotypes {
    const { kept, select } = this.#unmasked(genotypes);
    const newSite = Int32Array.from(lociOf(genotypes), (locus) => siteAtLocus(kept, locus));
    return {
      ...genotypes,
      ...kept,
      ...moveToSites(
        genotypes,
        kept,
        newSite,
        tabulateGaps(genotypes.samples.length, sampleGaps(genotypes)),
      ),
      baseline: select(genotypes.baseline),
      reference: select(genotypes.reference),
    };
  }
}
