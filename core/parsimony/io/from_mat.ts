import { isAmbiguous, SET_LETTERS } from "../../formats/bases.ts";
import { condensedLookup, type Mat } from "../../formats/mat/mat.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import type { Annotation } from "../model/annotations.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../model/changes.ts";
import { type Gaps, moveToSites } from "../model/gaps.ts";
import { locusAt, namedMutations, siteAtLocus, type Sites, sitesAtLoci } from "../model/sites.ts";
import { type StateTree, subtreeEnds, walkTree } from "../model/state_tree.ts";
import { type MutationData, plainMutationData } from "../model/tree.ts";
import { checkSiteCount } from "./genotypes.ts";
import { expandMat, groupsToExpand, storedGaps } from "./mat_ambiguity.ts";
import { resolveContigs } from "./mat_contigs.ts";

const NO_GAPS: Gaps = [];

/** A MAT as a tree. Its leaves' bases count as observed, unless it stores their ambiguity. */
export function treeFromMat(stored: Mat, file: string): MutationData {
  checkCondensed(stored, file);
  const mat = resolveContigs(stored, file);
  const ambiguity = mat.extension?.ambiguity;
  if (!ambiguity?.size) return treeOf(mat, mat, file);

  const expanded = groupsToExpand(mat);
  const resolved = expanded.size > 0 ? expandMat(mat, expanded, () => undefined) : mat;
  const observed = ambiguity.hasCalls
    ? expandMat(mat, expanded, (sample) => ambiguity.get(sample)?.calls)
    : resolved;
  const gapsOf = (sample: string): Gaps | undefined => {
    const own = ambiguity.get(sample);
    return own && storedGaps(own);
  };
  const data = treeOf(resolved, observed, file);
  const ambiguityAt = ambiguity.byPlaceIn(data.names);
  const rows = moveToSites(data.states, data, rowNumbers(data.positions.length), (node) => {
    const own = data.names[node] === "" ? undefined : ambiguityAt(node);
    return own ? storedGaps(own) : NO_GAPS;
  });
  return { ...data, states: { ...data.states, ...rows }, expanded, gapsOf, storesAmbiguity: true };
}

/** `observed` has the nodes of `resolved`, and may have further mutations at its leaves. */
function treeOf(resolved: Mat, observed: Mat, file: string): MutationData {
  const { sites, siteOfMutation } = sitesOfMat(observed, file);
  const reference = referenceOf(observed, siteOfMutation, sites.positions.length, file);
  const states = replayMutations(observed, siteOfMutation, reference);
  const mutations = resolved === observed ? states : replayMutations(
    resolved,
    resolved.positions.map((position, i) =>
      siteAtLocus(sites, locusAt(resolved.contigOf[i], position))
    ),
    reference,
  );

  const annotations = new Map<number, Annotation[]>();
  for (const node of [...resolved.labels.keys(), ...resolved.masked.keys()]) {
    const labels = resolved.labels.get(node) ?? [];
    const masked = resolved.masked.get(node) ?? [];
    const defining = labels.length > 0 ? namedMutations(sites, mutations, node) : [];
    annotations.set(node, [{ labels, masked, mutations: defining }]);
  }
  const isAssigned = !mutations.changes.some((change) => isAmbiguous(ownSet(change)));
  const { names, condensed, labelColumns } = resolved;
  return {
    ...plainMutationData(states, names, sites),
    assignment: isAssigned ? mutations : undefined,
    rootMutations: namedMutations(sites, mutations, 0),
    condensed,
    labelColumns,
    annotations,
  };
}

/** The sites where a MAT has mutations. */
function sitesOfMat(
  { contigs, contigOf, positions }: Mat,
  file: string,
): { sites: Sites; siteOfMutation: Int32Array } {
  // Sites are first numbered as they are met, so that each mutation is looked up only once.
  const metAt = contigs.map(() => new Map<number, number>());
  const loci: number[] = [];
  const siteOfMutation = new Int32Array(positions.length);
  for (let i = 0; i < positions.length; i++) {
    let met = metAt[contigOf[i]].get(positions[i]);
    if (met === undefined) {
      met = loci.push(locusAt(contigOf[i], positions[i])) - 1;
      checkSiteCount(file, loci.length);
      metAt[contigOf[i]].set(positions[i], met);
    }
    siteOfMutation[i] = met;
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

/** The old base of a mutation is taken from the tree, since files do not always keep it right. */
function replayMutations(mat: Mat, sites: Int32Array, reference: Uint8Array): StateTree {
  const { parent, mutationStart } = mat;
  const state = reference.slice();
  const changeStart = new Int32Array(parent.length + 1);
  const changes = new IntList(sites.length);
  walkTree(parent, (node) => {
    // Backwards, so that the last of a node's mutations at one site counts. A state of 0 marks the
    // sites that are done.
    for (let i = mutationStart[node + 1] - 1; i >= mutationStart[node]; i--) {
      const site = sites[i];
      const above = state[site];
      if (above === 0) continue;
      changes.push(makeChange(site, ownSet(mat.bases[i]), above));
      state[site] = 0;
    }
    changes.sort(changeStart[node]);

    // A mutation to the base that is already there is dropped.
    let out = changeStart[node];
    for (let i = out; i < changes.length; i++) {
      const change = changes.data[i];
      state[siteOf(change)] = ownSet(change);
      if (ownSet(change) !== parentSet(change)) changes.data[out++] = change;
    }
    changes.length = out;
    changeStart[node + 1] = out;
  }, (node) => {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      state[siteOf(changes.data[i])] = parentSet(changes.data[i]);
    }
  });
  return {
    parent,
    end: subtreeEnds(parent),
    reference,
    changeStart,
    changes: changes.view(),
    missingStart: new Int32Array(parent.length + 1),
    missing: new Int32Array(0),
  };
}

function checkCondensed({ names, condensed }: Mat, file: string): void {
  const samplesOf = condensedLookup(condensed);
  const found = new Set(names.filter(samplesOf));
  if (found.size === condensed.size) return;
  const name = condensed.keys().find((name) => !found.has(name))!;
  throw new InputError(
    `${file}: the condensed node ${quote(name)} is not a leaf of the tree, so its samples have ` +
      "no place. Make the file again.",
  );
}
