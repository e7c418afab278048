/** The way of the samples' N ranges and ambiguous calls into a MAT's extension, and back. */
import { isAmbiguous } from "../../formats/bases.ts";
import { AmbiguityTable, type SampleAmbiguity } from "../../formats/mat/ambiguity.ts";
import { MatBuilder } from "../../formats/mat/builder.ts";
import type { Mat } from "../../formats/mat/mat.ts";
import { inRanges, ownSet, parentSet, siteOf } from "../model/changes.ts";
import { appendRun, type Gaps, leafGaps } from "../model/gaps.ts";
import { contigOfLocus, lociOf, locusAt, positionOfLocus } from "../model/sites.ts";
import { walkTree } from "../model/state_tree.ts";
import type { MutationData } from "../model/tree.ts";

/** By leaf, all that its bases in a MAT would hide. `reference` is that MAT's. */
export function ambiguityOf(data: MutationData, reference: Uint8Array): AmbiguityTable {
  const { names, states } = data;
  const { parent, changeStart, changes, missingStart, missing } = states;
  const loci = lociOf(data);
  const gapsOf = leafGaps(data);
  const ambiguity = new AmbiguityTable();

  // A leaf has no change where it has its parent's set, so the sets are tracked on the way down.
  const ambiguousSets = new Map<number, number>();
  const noteSet = (site: number, set: number): void => {
    if (isAmbiguous(set)) ambiguousSets.set(site, set);
    else ambiguousSets.delete(site);
  };
  const noteChanges = (node: number, setOf: (change: number) => number): void => {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      noteSet(siteOf(changes[i]), setOf(changes[i]));
    }
  };
  const visitLeaf = (leaf: number): void => {
    const runs = gapsOf(leaf);
    const gaps: number[] = [];
    for (let i = 0; i < runs.length; i += 2) addTriple(gaps, runs[i], runs[i + 1] - runs[i]);
    const calls: number[] = [];
    for (const site of ambiguousSets.size > 0 ? Int32Array.from(ambiguousSets.keys()).sort() : []) {
      if (inRanges(missing, missingStart[leaf], missingStart[leaf + 1], site)) continue;
      addTriple(calls, loci[site], (reference[site] << 4) | ambiguousSets.get(site)!);
    }
    if (gaps.length + calls.length > 0) ambiguity.add(names[leaf], gaps, calls);
  };

  states.reference.forEach((set, site) => noteSet(site, set));
  walkTree(parent, (node) => {
    noteChanges(node, ownSet);
    if (names[node] !== "") visitLeaf(node);
  }, (node) => noteChanges(node, parentSet));
  return ambiguity;
}

function addTriple(triples: number[], locus: number, value: number): void {
  triples.push(contigOfLocus(locus), positionOfLocus(locus), value);
}

export function storedGaps({ gaps }: SampleAmbiguity): Gaps {
  const runs: number[] = [];
  for (let i = 0; i < gaps.length; i += 3) {
    const from = locusAt(gaps[i], gaps[i + 1]);
    appendRun(runs, from, from + gaps[i + 2]);
  }
  return runs;
}

/** The condensed nodes whose samples are only identical once their ambiguity is resolved. */
export function groupsToExpand({ condensed, extension }: Mat): Map<string, string[]> {
  const isAmbiguous = (sample: string): boolean => extension?.ambiguity.has(sample) ?? false;
  return new Map(
    [...condensed].filter(([name, samples]) => !isAmbiguous(name) && samples.some(isAmbiguous)),
  );
}

/** The MAT with a leaf for each sample of `groups`, and with `calls` as further mutations. */
export function expandMat(
  mat: Mat,
  groups: ReadonlyMap<string, string[]>,
  callsOf: (sample: string) => Int32Array | undefined,
): Mat {
  const builder = new MatBuilder(mat);
  const addCalls = (sample: string): void => {
    const calls = callsOf(sample) ?? [];
    for (let i = 0; i < calls.length; i += 3) {
      builder.addMutation(calls[i], calls[i + 1], calls[i + 2] << 4);
    }
  };
  const copyOf = new Int32Array(mat.parent.length);
  mat.names.forEach((name, node) => {
    const samples = groups.get(name);
    copyOf[node] = builder.copyNode(node, copyOf[mat.parent[node]] ?? -1, samples ? "" : name);
    if (name !== "" && !samples) addCalls(name);
    for (const sample of samples ?? []) {
      builder.addNode(copyOf[node], sample);
      addCalls(sample);
    }
  });
  return builder.finish(new Map([...mat.condensed].filter(([name]) => !groups.has(name))));
}
