/**
 * Chooses a rearranged tree's mutations and the places of its labels, each with the other in view.
 */
import type { SharedArena } from "../../../runtime/collections/arena.ts";
import type { Team } from "../../../runtime/threads/team.ts";
import type { Annotation } from "../../model/annotations.ts";
import { findSite } from "../../model/changes.ts";
import { mutationCount, type StateTree, withReference } from "../../model/state_tree.ts";
import type { MutationData } from "../../model/tree.ts";
import { assignStates } from "../index/assign_states.ts";
import { indexTree } from "../index/indexer.ts";
import type { TreeIndex } from "../index/tree_index.ts";
import { carryLabels, hasDefiningMutation, type OldClade, oldClades } from "./carry_labels.ts";
import type { CladeMatcher } from "./clade_matcher.ts";

export interface Annotated {
  readonly assignment: StateTree;
  readonly annotations: Map<number, Annotation[]>;
}

/** A rearranged tree under the true reference, with its index. */
export interface Rearranged {
  readonly tree: StateTree;
  readonly index: TreeIndex;
  readonly matcher: () => CladeMatcher;
  readonly scratch: SharedArena;
  readonly team: Team;
}

/**
 * Among the most parsimonious assignments, it takes one that leaves the labels with the mutations
 * that they had, and the root with those of `atRoot`, which has their bases by site.
 */
export function annotate(
  start: MutationData,
  now: Rearranged,
  atRoot: ReadonlyMap<number, number>,
  fewestReversions: boolean,
): Annotated {
  const { team } = now;
  const clades = oldClades(start);

  const nodeOf = (clade: OldClade): number => now.matcher().bestMatch(clade.node);
  const wishes: Wish[] = [
    [0, atRoot],
    ...clades.map((clade): Wish => [nodeOf(clade), clade.defining]),
  ];
  const assign = (index: TreeIndex, scratch?: SharedArena): StateTree =>
    assignStates(index, fewestReversions, {
      preferred: preferredEntries(index, wishes),
      scratch,
      team,
    });

  let assignment = assign(now.index, now.scratch);
  if (clades.length === 0) return { assignment, annotations: new Map() };

  // A clade may be defined by reversions of the root's mutations. Parsimony can then explain its
  // bases by the reference alone, and leave the label no edge to follow. The root is the user's
  // choice, so there it keeps its mutations, although that takes more of them.
  const rootSitesOf = (clade: OldClade): number[] =>
    [...clade.defining.keys()].filter((site) => atRoot.has(site));
  let stranded = clades.filter((clade) =>
    mutationCount(assignment, nodeOf(clade)) === 0 && rootSitesOf(clade).length > 0
  );
  while (stranded.length > 0) {
    const held = now.tree.reference.slice();
    for (const site of stranded.flatMap(rootSitesOf)) held[site] = atRoot.get(site)!;
    const trial = assign(indexTree(withReference(now.tree, held), undefined, { team }));
    const helped = stranded.filter((clade) => hasDefiningMutation(trial, nodeOf(clade), clade));
    if (helped.length === stranded.length) {
      assignment = withReference(trial, assignment.reference);
      break;
    }
    stranded = helped;
  }
  return { assignment, annotations: carryLabels(start, clades, now.matcher(), assignment) };
}

/** A node, and by site the mutations that its edge should have. */
type Wish = readonly [node: number, bases: ReadonlyMap<number, number>];

function preferredEntries(
  { entries, entryFrom, entryTo }: TreeIndex,
  wishes: readonly Wish[],
): Map<number, number> | undefined {
  const preferred = new Map<number, number>();
  for (const [node, bases] of wishes) {
    for (const [site, base] of bases) {
      const entry = findSite(entries, entryFrom[node], entryTo[node], site);
      if (entry >= 0) preferred.set(entry, base);
    }
  }
  return preferred.size > 0 ? preferred : undefined;
}
