import type { DenseSearch } from "./dense_search.ts";
import { swapBranches } from "./quick_search.ts";
import { tbr } from "./tbr.ts";

/** How much worse than the present place an edge may be for an SPR walk to go on through it. */
const SLACK = 6;

/**
 * Makes near SPR moves and TBR moves until neither gains. The `farSources` first try every edge.
 */
export function* climb(
  search: DenseSearch,
  farSources: Iterable<number>,
  tbrRadius: number,
): Generator<void> {
  const { tree, spr } = search;
  for (const _ of search.farSpr.improveEach(farSources)) {
    if (search.isAborted) return;
    yield;
  }
  for (let before = Infinity; tree.score < before && !search.isAborted;) {
    yield* climbBySpr(search);
    before = tree.score;
    if (tbrRadius === 0) continue;
    for (let cut = 0; cut < tree.back.length; cut++) {
      // An inner edge has two inner ports, and is cut once, from the lower one.
      if (tree.next[cut] >= 0 && cut < tree.back[cut]) tbr(spr, cut, tbrRadius);
    }
  }
}

/** Makes near SPR moves until a pass over all subtrees gains nothing. */
function* climbBySpr(search: DenseSearch): Generator<void> {
  const slack = SLACK * search.tree.columns.stepWeight;
  for (let before = Infinity; search.tree.score < before && !search.isAborted;) {
    before = search.tree.score;
    for (const source of search.sources) search.spr.improve(source, slack);
    yield;
  }
}

/** Like a quick search's swapping, from the tree as it is. */
export function* drift(search: DenseSearch, sidewaysRounds: number): Generator<void> {
  const { random, spr, tree } = search;
  const plan = { order: random.order(tree.taxa), salt: random.bits() };
  for (const _ of swapBranches(spr, plan, sidewaysRounds)) {
    if (search.isAborted) return;
    yield;
  }
}
