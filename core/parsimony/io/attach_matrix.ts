import type { CharacterMatrix } from "../../formats/matrix/matrix.ts";
import type { Characters } from "../model/characters.ts";
import { leafNames, type NamedShape } from "../model/shapes.ts";
import { makeTree, plainMatrixData } from "../model/tree.ts";
import type { Attached, Shape } from "./attach.ts";
import { charactersOfMatrix } from "./from_matrix.ts";
import type { Report } from "./read_warning.ts";
import { indexSamples } from "./sample_index.ts";

/** A matrix that is not plain DNA, with the names of its file and of its taxa. */
export interface FileMatrix {
  readonly matrix: CharacterMatrix;
  readonly file: string;
  readonly samples: readonly string[];
}

/** Like `genotypeAttacher`. Trees with the same leaves share one copy of the characters. */
export function matrixAttacher(
  source: FileMatrix,
  report: Report,
): (shape: Shape | undefined) => Attached {
  const { matrix, file, samples } = source;
  const index = indexSamples(source);
  const byLeaves = new Map<string, Characters>();
  return (given) => {
    const shape = given ? { parent: given.parent, names: given.names.strings } : starOf(samples);
    const rowOf = (name: string): number => index.get(name) ?? -1;
    // The file's order is kept, since its first taxon is by custom the outgroup.
    const rank = (name: string): number => index.get(name) ?? samples.length;
    const taxa = leafNames(shape).sort().sort((a, b) => rank(a) - rank(b));
    const key = JSON.stringify(taxa);
    if (!byLeaves.has(key)) {
      byLeaves.set(key, charactersOfMatrix(matrix, taxa, taxa.map(rowOf), file, report));
    }
    const used = new Set(taxa.map(rowOf));
    return {
      tree: makeTree({ ...plainMatrixData(shape, byLeaves.get(key)), isUnbuilt: !given }),
      leavesWithoutData: taxa.filter((name) => !index.has(name)),
      samplesNotInTree: samples.filter((_, row) => !used.has(row)),
    };
  };
}

function starOf(samples: readonly string[]): NamedShape {
  if (samples.length === 1) return { parent: Int32Array.of(-1), names: samples };
  return { parent: new Int32Array(samples.length + 1).fill(-1, 0, 1), names: ["", ...samples] };
}
