/** Brings a tree and a file of further samples onto the same sites. */
import { sharedInts } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { replaceRows, valuesOf } from "../../formats/slices.ts";
import { InputError, quoteSome } from "../../runtime/errors.ts";
import { optionError } from "../../runtime/options.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../model/changes.ts";
import {
  type Gaps,
  mergeRuns,
  type Rows,
  runPairs,
  siteRangesOf,
  tabulateGaps,
} from "../model/gaps.ts";
import { moveToSites, treeOnSites } from "../model/move_to_sites.ts";
import {
  contigNames,
  contigOfLocus,
  lociOf,
  locusAt,
  matchContigs,
  positionOfLocus,
  siteAtLocus,
  type Sites,
  sitesAtLoci,
} from "../model/sites.ts";
import { hasReferenceBases, type Sample, subtreeEnds } from "../model/state_tree.ts";
import type { MutationData } from "../model/tree.ts";
import { attachUnplaced } from "./attach.ts";
import { checkSiteCount, type Genotypes, sampleGaps } from "./genotypes.ts";
import type { SiteMask } from "./mask.ts";
import { type Report, sitesMasked } from "./read_warning.ts";
import { indexSamples } from "./sample_index.ts";

export interface NewSamples {
  /** The tree, on its own sites and those of the new samples. Its names have rows for theirs. */
  readonly data: MutationData;
  readonly names: readonly string[];
  /** The first sample's row of the tree's names. The others' follow. */
  readonly firstRow: number;
  /** Each with its changes from the reference. */
  readonly samples: readonly Sample[];
}

/**
 * A sample that the tree already has is reported and skipped. At a site that only one side lists,
 * the other has the reference's base. The new samples are N at the sites of `mask`.
 */
export function joinSites(
  tree: MutationData,
  genotypes: Genotypes,
  report: Report,
  team: Team,
  mask?: SiteMask,
): NewSamples {
  if (genotypes.lacksReference) {
    throw optionError((name) =>
      `${genotypes.file} can join a tree's own bases only with their reference. Give it (${
        name("reference")
      }).`
    );
  }
  const { names: contigs, translate } = joinContigs(tree, genotypes);
  const loci = lociOf(genotypes).map(translate);
  const sites = sitesAtLoci(contigs, new Set([...lociOf(tree), ...loci]));
  checkSiteCount(genotypes.file, sites.positions.length);
  const newSite = Int32Array.from(loci, (locus) => siteAtLocus(sites, locus));
  const reference = new Uint8Array(sites.positions.length);
  for (const [old, site] of newSite.entries()) reference[site] = genotypes.reference[old];
  const data = treeOnSites(tree, sites, reference, team);

  const ownGaps = sampleGaps(genotypes);
  const gapsOf = (sample: number): Gaps => mergeRuns(runPairs(ownGaps(sample).map(translate)));
  const maskedLoci = mask?.gapsOn(sites) ?? [];
  const maskedRanges = runPairs(siteRangesOf(sites, maskedLoci));
  report(sitesMasked(maskedRanges.reduce((count, [from, to]) => count + to - from, 0)));
  const masked = runPairs(maskedLoci);
  const withMask = (sample: number): Gaps => mergeRuns([...runPairs(gapsOf(sample)), ...masked]);
  const gaps = tabulateGaps(genotypes.samples.length, withMask);
  const rows = moveToSites(genotypes, sites, newSite, gaps, team);

  const added = samplesNotIn(tree, genotypes, report);
  const names = added.map((sample) => genotypes.samples[sample]);
  const firstRow = tree.names.rowCount;
  const addedGaps = added.map((sample, i) => [firstRow + i, valuesOf(gaps.table, sample)] as const);
  const isNew = new Set(names);
  return {
    data: {
      ...data,
      names: tree.names.extended(names),
      isRooted: data.isRooted || hasReferenceBases(data.states),
      storedGaps: replaceRows(tree.storedGaps, firstRow + names.length, addedGaps),
      gapsOf: tree.gapsOf && ((name) => isNew.has(name) ? [] : tree.gapsOf!(name)),
    },
    names,
    firstRow,
    samples: added.map((sample) => sampleOf(rows, sample, data.states.reference)),
  };
}

/** The tree's contigs and then the file's further ones, and the file's loci in those terms. */
function joinContigs(
  tree: MutationData,
  genotypes: Genotypes,
): { names: string[]; translate: (locus: number) => number } {
  const own = contigNames(genotypes);
  // A tree without mutations, or a file without records, says nothing about its contigs.
  const isBlank = (sites: Sites): boolean =>
    sites.positions.length === 0 && sites.contigs.length === 1;
  const names = isBlank(tree) ? own : contigNames(tree);
  const matches = isBlank(genotypes)
    ? [Math.max(0, names.indexOf(own[0]))]
    : matchContigs(own, names);
  if (matches.every((match) => match < 0)) {
    throw new InputError(
      `${genotypes.file} lies on ${quoteSome(own)}, but the tree's mutations on ${
        quoteSome(names)
      }. Make the names match.`,
    );
  }
  const indexes = matches.map((match, contig) => match >= 0 ? match : names.push(own[contig]) - 1);
  if (names.length === 1) names[0] ||= own[0];
  return {
    names,
    translate: (locus) => locusAt(indexes[contigOfLocus(locus)], positionOfLocus(locus)),
  };
}

function samplesNotIn(tree: MutationData, genotypes: Genotypes, report: Report): number[] {
  const sampleOf = indexSamples(genotypes);
  const present = new Set(sampleOf.findAmong(tree.names).values());
  for (const samples of tree.condensed.values()) {
    for (const name of samples) present.add(sampleOf.get(name) ?? -1);
  }
  const names = genotypes.samples.filter((_, sample) => present.has(sample));
  report({
    kind: "samplesInTree",
    count: names.length,
    names,
    message: `${names.length} sample(s) of ${genotypes.file} are already in the tree: ${
      quoteSome(names)
    }; skipped`,
  });
  return [...genotypes.samples.keys()].filter((sample) => !present.has(sample));
}

/** Where the file's reference is ambiguous, the tree's may be narrower, and that one counts. */
function sampleOf(
  { changeStart, changes, missingStart, missing }: Rows,
  row: number,
  reference: Uint8Array,
): Sample {
  return {
    changes: changes.slice(changeStart[row], changeStart[row + 1])
      .map((change) => makeChange(siteOf(change), ownSet(change), reference[siteOf(change)]))
      .filter((change) => ownSet(change) !== parentSet(change)),
    missing: missing.slice(missingStart[row], missingStart[row + 1]),
  };
}

/** The tree and the new samples side by side under a new root, for `optimize` to place them. */
export function withUnplaced({ data, names, samples }: NewSamples): MutationData {
  if (names.length === 0) return data;
  const shape = attachUnplaced(data, names.length);
  const appendRows = (
    start: Int32Array,
    pool: Int32Array,
    rows: Int32Array[],
  ): [Int32Array, Int32Array] => {
    const size = rows.reduce((sum, row) => sum + row.length, pool.length);
    const newStart = new IntList(sharedInts(start.length + 1 + rows.length));
    const newPool = new IntList(sharedInts(size));
    newStart.push(0);
    newStart.append(start);
    newPool.append(pool);
    for (const row of rows) {
      newPool.append(row);
      newStart.push(newPool.length);
    }
    return [newStart.view(), newPool.view()];
  };

  const old = data.states;
  const [changeStart, changes] = appendRows(
    old.changeStart,
    old.changes,
    samples.map((sample) => sample.changes),
  );
  const [missingStart, missing] = appendRows(
    old.missingStart,
    old.missing,
    samples.map((sample) => sample.missing),
  );
  const { parent } = shape;
  const states = {
    parent,
    end: subtreeEnds(parent, sharedInts(parent.length)),
    reference: old.reference,
    changeStart,
    changes,
    missingStart,
    missing,
  };
  return { ...data, ...shape, states, assignment: undefined };
}
