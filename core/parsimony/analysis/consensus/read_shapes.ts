/** The trees of a consensus, all with the same leaves under the same names. */
import type { Topology } from "../../../formats/newick/read.ts";
import { readTreeFile } from "../../../formats/tree_file.ts";
import { firstRepeat } from "../../../formats/repeated_texts.ts";
import { InputError, quoteSome } from "../../../runtime/errors.ts";
import { withInput } from "../../../runtime/io/input.ts";
import { type DataSource, nameOf, trackReading } from "../../../runtime/io/source.ts";
import type { ReadingProgress, TaskOptions } from "../../../runtime/task.ts";
import { repeatedLeafError, SampleIndex } from "../../io/sample_index.ts";
import { leafNames, withCondensedSamples } from "../../model/shapes.ts";
import { dataOf, type Tree } from "../../model/tree.ts";
import type { WeightedShape } from "./shared_clades.ts";

type MarkedShape = WeightedShape & Pick<Topology, "isRooted">;

export async function readShapes(
  sources: readonly (Tree | DataSource)[],
  { signal, onProgress }: TaskOptions<ReadingProgress>,
): Promise<MarkedShape[]> {
  const files = sources.filter((source): source is DataSource => !isTree(source));
  const inputOptions = { signal, onBytes: trackReading("reading", files, onProgress) };
  const shapes: MarkedShape[] = [];
  let matchLeaves: ((shape: MarkedShape, place: string) => MarkedShape) | undefined;
  for (const [i, source] of sources.entries()) {
    const file = isTree(source) ? `tree ${i + 1}` : nameOf(source, "the trees");
    const own = isTree(source)
      ? [{ ...withCondensedSamples(source), isRooted: dataOf(source).isRooted }]
      : await withInput(source, file, readTreeFile, inputOptions);
    if (own.length === 0) throw new InputError(`${file}: there is no tree.`);
    for (const [number, shape] of own.entries()) {
      matchLeaves ??= leafMatcher(leafNames(shape));
      shapes.push(matchLeaves(shape, own.length > 1 ? `${file}, tree ${number + 1}` : file));
    }
  }
  if (!shapes.some(({ weight = 1 }) => weight > 0)) throw new InputError("no tree has any weight.");
  return shapes;
}

function isTree(source: Tree | DataSource): source is Tree {
  return typeof source === "object" && "sampleCount" in source;
}

/**
 * Returns a function that spells a tree's leaves as the first tree does, or says how it differs.
 */
function leafMatcher(taxa: readonly string[]): (shape: MarkedShape, place: string) => MarkedShape {
  const index = new SampleIndex(taxa);
  return (shape, place) => {
    const names = shape.names.map((name) => name && (taxa[index.get(name) ?? -1] ?? name));
    const leaves = new Set(leafNames({ names }));
    const repeated = firstRepeat(names);
    if (repeated !== undefined) throw repeatedLeafError(place, repeated);
    const others = [...leaves].filter((name) => !index.has(name));
    const lacking = taxa.filter((name) => !leaves.has(name));
    if (others.length + lacking.length === 0) return { ...shape, names };
    const problem = others.length > 0
      ? `has ${quoteSome(others)}, which the first tree lacks`
      : `lacks ${quoteSome(lacking)}`;
    throw new InputError(
      `${place}: the tree ${problem}. A consensus needs the same leaves in all.`,
    );
  };
}
