/** The trees that are not backed by mutations: those of a matrix, and those without any data. */
import { type CoppiceError, UsageError } from "../../runtime/errors.ts";
import type { Characters } from "../model/characters.ts";
import { countSamples } from "../model/samples.ts";
import { sitesOnContig } from "../model/sites.ts";
import type { NamedShape, Tree } from "../model/tree.ts";

export interface MatrixTreeData {
  readonly characters?: Characters;
  /** Set for the star that stands for a tree that is still to be built. */
  readonly isUnbuilt?: boolean;
  readonly isRooted?: boolean;
  /** Per node, a percentage for its edge; NaN for none. */
  readonly support?: Float32Array;
  readonly condensed?: Tree["condensed"];
}

const DATA = new WeakMap<Tree, MatrixTreeData>();

export function makeMatrixTree({ parent, names }: NamedShape, data: MatrixTreeData): Tree {
  const { characters, condensed = new Map() } = data;
  const tree = Object.freeze({
    parent,
    names,
    condensed,
    sampleCount: countSamples({ names, condensed }),
    ...sitesOnContig("", characters?.positions ?? new Int32Array(0)),
    datatype: characters?.summary.datatype,
  });
  DATA.set(tree, data);
  return tree;
}

export function isMatrixTree(tree: Tree): boolean {
  return DATA.has(tree);
}

/** Undefined for a tree of plain DNA. */
export function matrixDataOf(tree: Tree): MatrixTreeData | undefined {
  return DATA.get(tree);
}

/** The error for something that only a tree of plain DNA can have or do. */
export function plainDnaError(what: string): CoppiceError {
  return new UsageError(
    `${what} is for DNA only, with equal weights, no ordered characters and gaps as missing data.`,
  );
}
