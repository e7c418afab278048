import { IntList } from "../../../runtime/collections/int_list.ts";
import type { Random } from "../../../runtime/random.ts";
import { drawCharacters, type Resampling } from "../../dense/moves/quick_search.ts";
import { siteOf } from "../../model/changes.ts";
import { sitesOnContig } from "../../model/sites.ts";
import { makeTree, mutationsOf, plainMutationData, type Tree } from "../../model/tree.ts";

/**
 * The same samples with their sites drawn anew, and all of them but one unplaced, so
 * that a search owes nothing to the tree's shape.
 */
export function resample(tree: Tree, random: Random, resampling: Resampling = "bootstrap"): Tree {
  const { states, names, positions, condensed } = mutationsOf(tree);
  const sites = positions.length;
  const draws = drawCharacters(sites, resampling, random);
  // Per old site, and one past the last: its first copy.
  const first = new Int32Array(sites + 1);
  for (let site = 0; site < sites; site++) first[site + 1] = first[site] + draws[site];
  const drawn = new Int32Array(first[sites]);
  for (let site = 0; site < sites; site++) drawn.fill(site, first[site], first[site + 1]);

  const changeStart = new Int32Array(names.length + 1);
  const changes = new IntList();
  const missingStart = new Int32Array(names.length + 1);
  const missing = new IntList();
  for (let node = 0; node < names.length; node++) {
    for (let i = states.changeStart[node]; i < states.changeStart[node + 1]; i++) {
      const change = states.changes[i];
      const site = siteOf(change);
      for (let copy = first[site]; copy < first[site + 1]; copy++) {
        changes.push((copy << 8) | (change & 0xff));
      }
    }
    for (let i = states.missingStart[node]; i < states.missingStart[node + 1]; i += 2) {
      const start = first[states.missing[i]];
      const end = first[states.missing[i + 1]];
      if (start === end) continue;
      // Two ranges meet if none of the sites between them was drawn, and then they are joined.
      const meetsLast = missing.length > missingStart[node] &&
        missing.data[missing.length - 1] === start;
      if (meetsLast) missing.pop();
      else missing.push(start);
      missing.push(end);
    }
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
  }

  const reference = Uint8Array.from(drawn, (site) => states.reference[site]);
  const pools = { changeStart, changes: changes.view(), missingStart, missing: missing.view() };
  const drawnSites = sitesOnContig("", drawn.map((_, site) => site + 1));
  return makeTree({
    ...plainMutationData({ ...states, reference, ...pools }, names, drawnSites),
    condensed,
    unplaced: names.strings.flatMap((name, node) => name ? [node] : []).slice(1),
  });
}
