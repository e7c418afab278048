import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { NO_ROW, TextColumn } from "../../formats/text_column.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { NO_SLICES } from "../../formats/slices.ts";
import type { Annotation } from "../model/annotations.ts";
import { makeChange } from "../model/changes.ts";
import type { Gaps } from "../model/gaps.ts";
import { locusAt } from "../model/sites.ts";
import { hasReferenceBases, type StateTree, subtreeEnds } from "../model/state_tree.ts";
import { makeTree, type MutationData, type Tree } from "../model/tree.ts";
import type { Genotypes } from "./genotypes.ts";
import { indexSamples, type SampleIndex } from "./sample_index.ts";

/** What a tree keeps when its states come from elsewhere. */
export type Shape = Pick<
  MutationData,
  | "parent"
  | "names"
  | "condensed"
  | "expanded"
  | "labelColumns"
  | "annotations"
  | "rootMutations"
  | "storesAmbiguity"
>;

/** How a tree's leaves and a file's samples differ. */
export interface Unmatched {
  /** They are N at every site. */
  readonly leavesWithoutData: string[];
  readonly samplesNotInTree: string[];
}

export interface Attached extends Unmatched {
  readonly tree: Tree;
}

/**
 * A function that puts samples' genotypes on the leaves of the same names. With `place`, the other
 * samples hang from a new root, unplaced. Without a shape, all do.
 */
export function genotypeAttacher(
  genotypes: Genotypes,
  place: boolean,
): (shape: Shape | undefined) => Attached {
  const sampleOf = indexSamples(genotypes);
  const { positions, contigs } = genotypes;
  const gapsOf = (name: string): Gaps | undefined => {
    const sample = sampleOf.get(name);
    // A leaf without data is N everywhere.
    if (sample === undefined) {
      return contigs.flatMap((_, contig) => [locusAt(contig, 1), locusAt(contig, MAX_POSITION)]);
    }
    return genotypes.gapsOf?.(sample);
  };
  const isRooted = hasReferenceBases(genotypes);
  return (start) => {
    const given = expandCondensed(start ?? bareShape([-1], [genotypes.samples[0]]), sampleOf);
    const used = new Set(given.names.strings.map((name) => sampleOf.get(name)));
    const others = genotypes.samples.filter((_, sample) => !used.has(sample));
    const hasUnplaced = (place || !start) && others.length > 0;
    const whole = { ...given, names: given.names.extended(hasUnplaced ? others : []) };
    const shape = {
      ...whole,
      ...hasUnplaced ? attachUnplaced(whole, others.length) : { unplaced: [] },
    };
    const { parent, names: { strings: names } } = shape;
    const samples = Int32Array.from(names, (name) => sampleOf.get(name) ?? -1);
    const tree = makeTree({
      kind: "mutations",
      ...shape,
      // Thousands of trees over one alignment would otherwise each hold a copy of it.
      get states(): StateTree {
        return placeSamples(parent, samples, genotypes);
      },
      isRooted,
      positions,
      contigs,
      storedGaps: NO_SLICES,
      gapsOf,
      source: genotypes,
    });
    return {
      tree,
      leavesWithoutData: names.filter((name, node) => name !== "" && samples[node] < 0),
      samplesNotInTree: hasUnplaced ? [] : others,
    };
  };
}

export function bareShape(parent: ArrayLike<number>, names: readonly string[]): Shape {
  return {
    parent: Int32Array.from(parent),
    names: TextColumn.of(names),
    condensed: new Map(),
    expanded: new Map(),
    labelColumns: 0,
    annotations: new Map(),
    storesAmbiguity: false,
  };
}

/**
 * What changes when a tree and some unplaced samples are put under a new root. Their names are the
 * last rows of the tree's.
 */
export function attachUnplaced(
  { parent: oldParent, names, annotations }: Shape,
  samples: number,
): Pick<MutationData, "parent" | "names" | "annotations" | "unplaced"> {
  const first = 1 + oldParent.length;
  const parent = new Int32Array(first + samples);
  parent[0] = -1;
  for (let node = 1; node < first; node++) parent[node] = oldParent[node - 1] + 1;
  const rows = new Int32Array(first + samples);
  rows[0] = NO_ROW;
  rows.set(names.rows, 1);
  for (let i = 0; i < samples; i++) rows[first + i] = names.rowCount - samples + i;
  return {
    parent,
    names: names.withRows(rows),
    annotations: new Map(Array.from(annotations, ([node, all]) => [node + 1, all])),
    unplaced: Array.from({ length: samples }, (_, i) => first + i),
  };
}

/** Samples that a MAT holds as identical may differ in the new data, so each gets a leaf. */
function expandCondensed(
  shape: Shape,
  sampleOf: SampleIndex,
): Shape {
  const parent = new IntList();
  const names: string[] = [];
  const moved = new Int32Array(shape.parent.length);
  const annotations = new Map<number, Annotation[]>();
  const condensed = new Map(shape.condensed);
  const expanded = new Map(shape.expanded);
  shape.names.strings.forEach((name, old) => {
    const samples = sampleOf.has(name) ? undefined : condensed.get(name);
    const annotation = shape.annotations.get(old);
    moved[old] = names.length;
    names.push(samples ? "" : name);
    parent.push(old === 0 ? -1 : moved[shape.parent[old]]);
    if (annotation) annotations.set(moved[old], annotation);
    if (!samples) return;
    condensed.delete(name);
    expanded.set(name, samples);
    for (const sample of samples) {
      names.push(sample);
      parent.push(moved[old]);
    }
  });
  const nodes = { parent: parent.toArray(), names: TextColumn.of(names) };
  return { ...shape, ...nodes, annotations, condensed, expanded };
}

/** Every inner node holds the baseline, and so a sample's changes are its leaf's. */
function placeSamples(parent: Int32Array, samples: Int32Array, genotypes: Genotypes): StateTree {
  const { reference, baseline } = genotypes;
  const count = parent.length;
  const end = subtreeEnds(parent);
  const changeStart = new Int32Array(count + 1);
  const changes = new IntList(genotypes.changes.length);
  const missingStart = new Int32Array(count + 1);
  const missing = new IntList(genotypes.missing.length);
  // A lone leaf without a reference may hold anything, as it has nothing to differ from.
  for (let site = 0; site < reference.length && count > 1; site++) {
    if (baseline[site] === reference[site]) continue;
    changes.push(makeChange(site, baseline[site], reference[site]));
  }
  for (let node = 0; node < count; node++) {
    const sample = samples[node];
    if (sample >= 0) {
      const { changeStart: changeAt, missingStart: missingAt } = genotypes;
      changes.append(genotypes.changes, changeAt[sample], changeAt[sample + 1]);
      missing.append(genotypes.missing, missingAt[sample], missingAt[sample + 1]);
    } else if (end[node] === node + 1 && reference.length > 0) {
      missing.push(0);
      missing.push(reference.length);
    }
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
  }
  const pools = { changes: changes.view(), missing: missing.view() };
  return { parent, end, reference, changeStart, missingStart, ...pools };
}
