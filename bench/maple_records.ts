/** A tree's leaves as MAPLE records, with amplicons missing as in real samples. */
import { SET_LETTERS } from "../core/formats/bases.ts";
import { ownSet, siteOf } from "../core/parsimony/model/changes.ts";
import { runPairs } from "../core/parsimony/model/gaps.ts";
import { mutationsOf, type Tree } from "../core/parsimony/model/tree.ts";
import { Random } from "../core/runtime/random.ts";
import { lostAmplicons } from "./amplicons.ts";

const GENOME_LENGTH = 30_000;

export interface MapleRecords {
  /** As FASTA. It is A where the tree has no site. */
  readonly reference: string;
  /** In a random order. */
  readonly leaves: readonly number[];
  /** One for each of those. */
  readonly records: readonly string[];
}

/** By default, of all the leaves. */
export function mapleRecords(tree: Tree, count: number = Infinity): MapleRecords {
  const { parent, reference, changeStart, changes } = mutationsOf(tree).states;
  const random = new Random(1);
  const genome = Array<string>(GENOME_LENGTH).fill("A");
  tree.positions.forEach((position, site) => genome[position - 1] = SET_LETTERS[reference[site]]);
  const leaves = [...parent.keys()].filter((node) => tree.names[node] !== "");
  random.shuffle(leaves);
  leaves.length = Math.min(leaves.length, count);

  const records = leaves.map((leaf, i) => {
    const bases = new Map<number, string>();
    for (let node = leaf; node >= 0; node = parent[node]) {
      for (const change of changes.subarray(changeStart[node], changeStart[node + 1])) {
        const position = tree.positions[siteOf(change)];
        if (!bases.has(position)) bases.set(position, SET_LETTERS[ownSet(change)]);
      }
    }
    const lost = runPairs(lostAmplicons(GENOME_LENGTH, random));
    const isCalled = (position: number): boolean =>
      lost.every(([from, to]) => position < from || position >= to);
    const lines = [
      ...[...bases].filter(([position, base]) =>
        base !== genome[position - 1] && isCalled(position)
      )
        .map(([position, base]) => ({ position, text: `${base}\t${position}\n` })),
      ...lost.map(([from, to]) => ({ position: from, text: `n\t${from}\t${to - from}\n` })),
    ];
    lines.sort((a, b) => a.position - b.position);
    return `>s${i}\n${lines.map(({ text }) => text).join("")}`;
  });
  return { reference: `>reference\n${genome.join("")}\n`, leaves, records };
}
