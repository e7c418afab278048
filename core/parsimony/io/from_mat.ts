import { isAmbiguous, SET_LETTERS } from "../../formats/bases.ts";
import { condensedLeaves, type Mat } from "../../formats/mat/mat.ts";
import { selectRows } from "../../formats/slices.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { readyInts } from "../../runtime/threads/columns.ts";
import { ALONE, type Team } from "../../runtime/threads/team.ts";
import type { Annotation } from "../model/annotations.ts";
import { ownSet, parentSet } from "../model/changes.ts";
import { moveToSites } from "../model/move_to_sites.ts";
import { replayMutations } from "../model/replay_mutations.ts";
import { locusAt, namedMutations, siteAtLocus, type Sites, sitesAtLoci } from "../model/sites.ts";
import type { StateTree } from "../model/state_tree.ts";
import { type MutationData, plainMutationData } from "../model/tree.ts";
import { checkSiteCount } from "./genotypes.ts";
import { expandGroups, findSamples, groupsToExpand, withCalls } from "./mat_ambiguity.ts";
import { resolveContigs } from "./mat_contigs.ts";

/**
 * A MAT as a tree. Its leaves' bases count as observed, unless it stores their ambiguity. Each of
 * its nodes has the row of `names` with its own number.
 */
export function treeFromMat(stored: Mat, file: string, team: Team = ALONE): MutationData {
  checkCondensed(stored, file);
  const mat = resolveContigs(stored, file);
  const ambiguity = mat.extension?.ambiguity;
  if (!ambiguity?.samples.length) return treeOf(mat, mat, file, team);

  const expanded = groupsToExpand(mat, ambiguity);
  const resolved = expandGroups(mat, expanded);
  const sampleOf = findSamples(resolved.names, ambiguity, team);
  const data = treeOf(resolved, withCalls(resolved, ambiguity, sampleOf), file, team);
  const storedGaps = selectRows(ambiguity.gaps, sampleOf, team);
  const gaps = { table: storedGaps, rows: data.names.rows };
  const rows = moveToSites(data.states, data, rowNumbers(data.positions.length), gaps, team);
  const states = { ...data.states, ...rows };
  return { ...data, states, expanded, storedGaps, storesAmbiguity: true };
}

/** `observed` has the nodes of `resolved`, and may have further mutations at its leaves. */
function treeOf(resolved: Mat, observed: Mat, file: string, team: Team): MutationData {
  const { sites, siteOfMutation } = sitesOfMat(observed, file, team);
  const reference = referenceOf(observed, siteOfMutation, sites.positions.length, file);
  const states = replayMutations(observed, siteOfMutation, reference, team);
  const mutations = resolved === observed ? states : replayMutations(
    resolved,
    resolved.positions.map((position, i) =>
      siteAtLocus(sites, locusAt(resolved.contigOf[i], position))
    ),
    reference,
    team,
  );

  const annotations = new Map<number, Annotation[]>();
  for (const node of [...resolved.labels.keys(), ...resolved.masked.keys()]) {
    const labels = resolved.labels.get(node) ?? [];
    const masked = resolved.masked.get(node) ?? [];
    const defining = labels.length > 0 ? namedMutations(sites, mutations, node) : [];
    annotations.set(node, [{ labels, masked, mutations: defining }]);
  }
  const { names, condensed, labelColumns } = resolved;
  return {
    ...plainMutationData(states, names, sites),
    assignment: hasAmbiguousChange(mutations) ? undefined : mutations,
    rootMutations: namedMutations(sites, mutations, 0),
    condensed,
    labelColumns,
    annotations,
  };
}

function hasAmbiguousChange({ changes }: StateTree): boolean {
  for (let i = 0; i < changes.length; i++) if (isAmbiguous(ownSet(changes[i]))) return true;
  return false;
}

const CACHE_SIZE = 1 << 16;

/** The sites where a MAT has mutations. */
function sitesOfMat(
  { contigs, contigOf, positions }: Mat,
  file: string,
  team: Team,
): { sites: Sites; siteOfMutation: Int32Array } {
  // Sites are first numbered as they are met, so that each mutation is looked up only once.
  const metAt = contigs.map(() => new Map<number, number>());
  const loci: number[] = [];
  const siteOfMutation = readyInts(team, positions.length);
  // By a position's low bits, the last site that had them. That is far quicker than the maps.
  const cache = new Int32Array(CACHE_SIZE);
  for (let i = 0; i < positions.length; i++) {
    const slot = positions[i] % CACHE_SIZE;
    const locus = locusAt(contigOf[i], positions[i]);
    if (loci.length === 0 || loci[cache[slot]] !== locus) cache[slot] = meet(i, locus);
    siteOfMutation[i] = cache[slot];
  }

  function meet(i: number, locus: number): number {
    let met = metAt[contigOf[i]].get(positions[i]);
    if (met === undefined) {
      met = loci.push(locus) - 1;
      checkSiteCount(file, loci.length);
      metAt[contigOf[i]].set(positions[i], met);
    }
    return met;
  }

  const sites = sitesAtLoci(contigs, loci);
  const siteOfMet = Int32Array.from(loci, (locus) => siteAtLocus(sites, locus));
  for (let i = 0; i < positions.length; i++) siteOfMutation[i] = siteOfMet[siteOfMutation[i]];
  return { sites, siteOfMutation };
}

/**
 * A site's reference base is that of its first mutation, which has none above it. In a MAT that was
 * converted from Nextstrain's JSON, those further down give their parent's base in its place.
 */
function referenceOf(mat: Mat, sites: Int32Array, siteCount: number, file: string): Uint8Array {
  const reference = new Uint8Array(siteCount);
  const seen = new Uint8Array(siteCount);
  for (let i = 0; i < sites.length; i++) {
    const site = sites[i];
    const base = mat.bases[i] >> 8;
    reference[site] ||= base;
    const isParentsBase = base === parentSet(mat.bases[i]) && (seen[site] & base) !== 0;
    seen[site] |= ownSet(mat.bases[i]);
    if (base === reference[site] || isParentsBase) continue;
    throw new InputError(
      `${file}: mutations at position ${mat.positions[i]} give both "${
        SET_LETTERS[reference[site]]
      }" ` +
        `and "${SET_LETTERS[base]}" as the reference base. Was the tree built on two references?`,
    );
  }
  return reference;
}

function checkCondensed(mat: Mat, file: string): void {
  const { condensed } = mat;
  const found = new Set(condensedLeaves(mat).values());
  if (found.size === condensed.size) return;
  const name = condensed.keys().find((name) => !found.has(condensed.get(name)!))!;
  throw new InputError(
    `${file}: the condensed node ${quote(name)} is not a leaf of the tree, so its samples have ` +
      "no place. Make the file again.",
  );
}
