import { fileURLToPath } from "node:url";

/** The folder of public data sets. They are not part of the repository: see docs/benchmarks.md. */
export const DATA: string = Deno.env.get("COPPICE_DATA") ??
  fileURLToPath(new URL("../../shared/data", import.meta.url));

export interface PublicTree {
  readonly name: string;
  /** The input flags, which coppice and matOptimize share. */
  readonly inputs: readonly string[];
  /** matOptimize 0.6.6's score of the start tree. */
  readonly start: number;
  /** The lowest score known from matOptimize 0.6.6 with any settings. */
  readonly peerBest: number;
}

function tree(name: string, start: number, peerBest: number, inputs?: string): PublicTree {
  const words = (inputs ?? `-i ${name}.pb.gz`).split(" ");
  return { name, start, peerBest, inputs: words.map((w, i) => i % 2 ? `${DATA}/trees/${w}` : w) };
}

export const SMALL_TREES: readonly PublicTree[] = [
  tree("taxonium-mpox", 39_297, 38_860, "-i taxonium-mpox.pb"),
  tree("larch-ebov", 443, 427),
  tree("usher-test", 500, 464, "-t usher-test.nwk -v usher-test.vcf.gz"),
  tree("larch-seedtree", 1642, 1607),
  tree("B.1.429-2k", 3896, 3892, "-i B.1.429-2k.usher.pb -v B.1.429-2k.vcf.gz"),
  tree("taxonium-tfci", 5811, 5745, "-i taxonium-tfci.pb"),
  tree("larch-20D.spr5", 12_357, 11_155),
];

export const LARGE_TREES: readonly PublicTree[] = [
  tree("larch-startmat", 59_946, 59_492),
  tree("larch-AY103", 203_147, 202_615),
  tree("public-2021-03-18", 296_206, 295_056),
];

/** The same outbreak as a binary tree, some 3,200 nodes deep. */
export const DEEP_TREE: string = `${DATA}/trees/public-2021-03-18.binary.pb.gz`;

export function hasPublicData(): Promise<boolean> {
  return Deno.stat(`${DATA}/trees`).then(() => true, () => false);
}
