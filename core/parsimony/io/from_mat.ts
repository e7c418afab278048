import { ANY_BASE, isAmbiguous, SET_LETTERS } from "../../formats/bases.ts";
import type { Mat } from "../../formats/mat/mat.ts";
import { IntList, lowerBound } from "../../runtime/collections/int_list.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../tree/changes.ts";
import { type StateTree, subtreeEnds, walkTree } from "../tree/state_tree.ts";
import type { Annotation, TreeData } from "../tree/tree.ts";
import { checkSiteCount } from "./genotypes.ts";
import type { KnownBases } from "./reference.ts";

/** A MAT as a tree whose leaves' bases count as observed. */
export function treeFromMat(mat: Mat, file: string): TreeData {
  const siteAt = new Map<number, number>();
  for (const position of mat.positions) siteAt.set(position, 0);
  checkSiteCount(file, siteAt.size);
  const positions = Int32Array.from(siteAt.keys()).sort();
  positions.forEach((position, site) => siteAt.set(position, site));
  const sites = mat.positions.map((position) => siteAt.get(position)!);
  const states = replayMutations(mat, sites, referenceOf(mat, sites, positions, file));
  checkCondensed(mat, file);
  const annotations = new Map<number, Annotation[]>();
  for (const node of [...mat.labels.keys(), ...mat.masked.keys()]) {
    const labels = mat.labels.get(node) ?? [];
    const masked = mat.masked.get(node) ?? [];
    annotations.set(node, [{ labels, masked }]);
  }
  const isAssigned = !states.changes.some((change) => isAmbiguous(ownSet(change)));
  const { names, chromosomes, condensed, labelColumns } = mat;
  return {
    states,
    assignment: isAssigned ? states : undefined,
    names,
    positions,
    chromosomes,
    condensed,
    expanded: new Map(),
    labelColumns,
    annotations,
  };
}

/** The reference bases that a MAT's mutations record. */
export function knownFromMat({ positions, states }: TreeData, file: string): KnownBases {
  return {
    file,
    at(position: number): number {
      const site = lowerBound(positions, 0, positions.length, position);
      return positions[site] === position ? states.reference[site] : ANY_BASE;
    },
  };
}

function referenceOf(mat: Mat, sites: Int32Array, positions: Int32Array, file: string): Uint8Array {
  const reference = new Uint8Array(positions.length);
  for (let i = 0; i < sites.length; i++) {
    const base = mat.bases[i] >> 8;
    reference[sites[i]] ||= base;
    const earlier = reference[sites[i]];
    if (base === earlier) continue;
    throw new InputError(
      `${file}: mutations at position ${mat.positions[i]} give both "${SET_LETTERS[earlier]}" ` +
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
  const unseen = new Set(condensed.keys());
  for (let node = 0; node < names.length && unseen.size > 0; node++) {
    if (names[node] !== "") unseen.delete(names[node]);
  }
  for (const name of unseen) {
    throw new InputError(
      `${file}: the condensed node ${quote(name)} is not a leaf of the tree, so its samples have ` +
        "no place. Make the file again.",
    );
  }
}
