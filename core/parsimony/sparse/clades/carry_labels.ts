/** Chooses the node of a rearranged tree for each clade label. */
import {
  type Annotation,
  hasLabel,
  sharesColumn,
  withAnnotation,
} from "../../model/annotations.ts";
import { makeChange, ownSet, siteOf } from "../../model/changes.ts";
import { basesBySite, type NamedBase, namedMutations, type Sites } from "../../model/sites.ts";
import { mutationCount, type StateTree } from "../../model/state_tree.ts";
import type { MutationData } from "../../model/tree.ts";
import type { CladeMatcher } from "./clade_matcher.ts";

/** An annotation of the start tree, on its way to the new one. */
export interface OldClade {
  /** Its node in the start tree. */
  readonly node: number;
  /** One past that node's last descendant. */
  readonly end: number;
  readonly annotation: Annotation;
  /** By site, the bases of the mutations that define it. */
  readonly defining: ReadonlyMap<number, number>;
}

/** The start tree's annotations, outermost first. */
export function oldClades(start: MutationData): OldClade[] {
  if (start.annotations.size === 0) return [];
  const { end } = start.states;
  return [...start.annotations].sort(([a], [b]) => a - b).flatMap(([node, chain]) =>
    chain.map((annotation) => ({
      node,
      end: end[node],
      annotation,
      defining: basesBySite(start, annotation.mutations ?? []),
    }))
  );
}

/** Whether the edge above a node has any of the mutations that define a clade. */
export function hasDefiningMutation(
  { changes, changeStart }: StateTree,
  node: number,
  { defining }: OldClade,
): boolean {
  return changes.subarray(changeStart[node], changeStart[node + 1])
    .some((change) => defining.get(siteOf(change)) === ownSet(change));
}

/**
 * A label follows its defining mutations. If no edge above most of its samples has one, it takes
 * the edge with any mutation whose samples are most like its own: UShER's pipelines contract the
 * empty edges, and their labels with them. It never goes above a label that enclosed it. What had
 * no mutation at the start goes by its samples alone.
 */
export function carryLabels(
  sites: Sites,
  clades: readonly OldClade[],
  matcher: CladeMatcher,
  assignment: StateTree,
): Map<number, Annotation[]> {
  const chains = new Map<number, Annotation[]>();
  const enclosing: { clade: OldClade; target: number }[] = [];

  let edgesOf: Map<number, number[]> | undefined;

  function chooseNode(clade: OldClade): number {
    const match = matcher.bestMatch(clade.node);
    if (!needsMutation(clade.annotation)) return match;

    const outer = enclosing.filter((other) =>
      sharesColumn(other.clade.annotation, clade.annotation)
    );
    const isAllowed = (node: number): boolean => {
      const chain = withAnnotation(chains.get(node) ?? [], clade.annotation);
      const enclosesOuter = outer.some(({ target }) =>
        node < target && target < assignment.end[node]
      );
      return !enclosesOuter &&
        chain.filter(needsMutation).length <= mutationCount(assignment, node);
    };
    if (hasDefiningMutation(assignment, match, clade) && isAllowed(match)) return match;

    edgesOf ??= edgesByMutation(assignment);
    const mutated = [...clade.defining].flatMap(([site, base]) =>
      edgesOf!.get(makeChange(site, base, 0)) ?? []
    );
    // The sort below is stable, so those edges win a tie.
    const allowed = matcher.candidates(clade.node, mutated).filter(({ node }) => isAllowed(node));
    const following = allowed.filter(({ node, share }) =>
      share >= 0.5 && hasDefiningMutation(assignment, node, clade)
    );
    const [best] = (following.length > 0 ? following : allowed).sort((a, b) =>
      b.jaccard - a.jaccard
    );
    return best?.node ?? match;
  }

  for (const clade of clades) {
    while (enclosing.length > 0 && enclosing.at(-1)!.clade.end <= clade.node) enclosing.pop();
    const target = chooseNode(clade);
    chains.set(target, withAnnotation(chains.get(target) ?? [], clade.annotation));
    enclosing.push({ clade, target });
  }
  return new Map(
    Array.from(
      chains,
      ([node, chain]) => [node, redefine(chain, namedMutations(sites, assignment, node))],
    ),
  );
}

/** By a mutation without its old base, the nodes whose edges have it. */
function edgesByMutation({ parent, changeStart, changes }: StateTree): Map<number, number[]> {
  const edgesOf = new Map<number, number[]>();
  for (let node = 0; node < parent.length; node++) {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      const mutation = makeChange(siteOf(changes[i]), ownSet(changes[i]), 0);
      const edges = edgesOf.get(mutation);
      if (edges) edges.push(node);
      else edgesOf.set(mutation, [node]);
    }
  }
  return edgesOf;
}

function needsMutation({ mutations = [] }: Annotation): boolean {
  return mutations.length > 0;
}

/** Shares an edge's mutations among its chain of annotations, which they define from now on. */
function redefine(chain: readonly Annotation[], onEdge: readonly NamedBase[]): Annotation[] {
  const shares = chain.map((): NamedBase[] => []);
  for (const mutation of onEdge) {
    const isSame = ({ position, base }: NamedBase): boolean =>
      position === mutation.position && base === mutation.base;
    const owner = chain.findLastIndex(({ mutations }) => mutations?.some(isSame));
    shares[Math.max(0, owner)].push(mutation);
  }
  chain.forEach((annotation, i) => {
    if (shares[i].length > 0 || !needsMutation(annotation)) return;
    const donor = shares.find((share, other) =>
      share.length > (needsMutation(chain[other]) ? 1 : 0)
    );
    if (donor) shares[i].push(donor.pop()!);
  });
  return chain.map((annotation, i) => ({
    ...annotation,
    mutations: hasLabel(annotation) ? shares[i] : [],
  }));
}
