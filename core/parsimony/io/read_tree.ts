import { dropPlaceholders } from "../../formats/mat/placeholder.ts";
import { condensedLeaves } from "../../formats/mat/mat.ts";
import { readMat } from "../../formats/mat/read.ts";
import { areNumbers, nameByRows, type Topology } from "../../formats/newick/read.ts";
import { firstRepeatByHash } from "../../formats/repeated_texts.ts";
import { readTreeFile } from "../../formats/tree_file.ts";
import { InputError, quoteSome } from "../../runtime/errors.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { inWords, optionError } from "../../runtime/options.ts";
import { timePhase } from "../../runtime/phases.ts";
import type { ReadingProgress, TaskOptions } from "../../runtime/task.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { type BackendOptions, leaseScorer } from "../backend/lease.ts";
import {
  contigNames,
  contigOfLocus,
  lociOf,
  locusAt,
  matchContigs,
  positionOfLocus,
  siteAtLocus,
  type Sites,
} from "../model/sites.ts";
import { countLeaves } from "../model/shapes.ts";
import { makeTree, type MutationData, type Tree } from "../model/tree.ts";
import {
  type Attached,
  bareShape,
  genotypeAttacher,
  type Shape,
  type Unmatched,
} from "./attach.ts";
import { matrixAttacher } from "./attach_matrix.ts";
import { treeFromMat } from "./from_mat.ts";
import { type CharacterOptions, checkCharacterOptions } from "./from_matrix.ts";
import type { Genotypes } from "./genotypes.ts";
import { joinSites, withUnplaced } from "./new_samples.ts";
import {
  countGenotypeSources,
  genotypeOptions,
  type GenotypeSources,
  notPlainDnaError,
  oneGenotypeSourceError,
  SourceReader,
} from "./read_genotypes.ts";
import { type ReadWarning, type Report, sitesMasked } from "./read_warning.ts";
import { checkReference, knownFromTree } from "./reference.ts";
import { indexSamples, repeatedLeafError } from "./sample_index.ts";

/**
 * At most one of `mat` and `newick`, and at most one of `vcf`, `maple` and `alignment`. Genotypes
 * alone give a star of their samples, from which `optimize` builds a tree.
 */
export interface TreeSources extends GenotypeSources {
  /** UShER's mutation-annotated tree. Alone, its leaves' bases count as observed. */
  mat?: DataSource;
  /** Trees in Newick, NEXUS or TNT's format, which need genotypes from one of the others. */
  newick?: DataSource;
}

/** Options of `readTree`. The backend's threads decode a large MAT. */
export interface ReadOptions
  extends BackendOptions, CharacterOptions, TaskOptions<ReadingProgress, ReadWarning> {
  /** Treat a leaf that has no genotypes as N throughout. By default it is an error. */
  allowMissingLeaves?: boolean;
  /**
   * Hang the samples that the tree lacks from a new root, for `optimize` to place. If the genotypes
   * lack some of a MAT's samples (or with `allowMissingLeaves`, most), all of its samples keep the
   * bases that it gives them.
   */
  place?: boolean;

  /** The same as `onWarn`, which is the name that all tools share. */
  onWarning?: (warning: ReadWarning) => void;
}

/**
 * Reads a tree and its samples' genotypes.
 *
 * ```ts
 * import { readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * console.log(`${tree.sampleCount} samples, ${tree.positions.length} sites`);
 * ```
 */
export async function readTree(sources: TreeSources, options: ReadOptions = {}): Promise<Tree> {
  return (await read(sources, options, false))[0];
}

/**
 * Like `readTree`, for a Newick file that may hold many trees. They share their genotypes.
 *
 * ```ts
 * import { readTrees } from "@coppice/coppice";
 *
 * const trees = await readTrees({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * console.log(trees.length);
 * ```
 */
export function readTrees(sources: TreeSources, options: ReadOptions = {}): Promise<Tree[]> {
  return read(sources, options, true);
}

async function read(sources: TreeSources, options: ReadOptions, many: boolean): Promise<Tree[]> {
  using _ = timePhase("reading");
  checkSources(sources);
  checkCharacterOptions(options, sources.alignment !== undefined);
  const reader = new SourceReader(sources, [sources.mat, sources.newick], options);
  const reference = await reader.reference();
  const mask = await reader.mask();
  using lease = leaseScorer(options);
  const { team } = lease.scorer;
  const start = await readShapes(sources, reader, team);
  const { shapes, mat, file } = start;
  if (shapes.length > 1 && !many) {
    throw new InputError(`${file}: there are ${shapes.length} trees. Give one tree per file.`);
  }
  for (const [i, shape] of shapes.entries()) if (shape) checkNames(shape, placeOf(start, i), team);
  if (mat && reference) {
    checkReference(
      { positions: mat.positions, contigs: mat.contigs, reference: mat.states.reference },
      [reference],
      (_, problem) => new InputError(`${file}: the reference base ${problem}`),
    );
  }

  const known = mat && knownFromTree(mat, file);
  const genotypes = await reader.genotypesOrMatrix(reference, known, options);
  if (genotypes && "matrix" in genotypes) {
    const given = { ...sources, place: options.place || undefined };
    const forDna = (["mat", "reference", "mask", "place"] as const).find((name) => given[name]);
    if (forDna) throw notPlainDnaError(genotypes, (name) => name(forDna));
    const attach = matrixAttacher(genotypes, reader.report);
    return attachToShapes(start, genotypes, attach, options, reader.report);
  }
  const noteMasked = (before: Sites, after: Sites): void =>
    reader.report(sitesMasked(before.positions.length - after.positions.length));
  if (!genotypes || (mat && options.place && onlyAddsTo(mat, genotypes, options))) {
    const whole = genotypes ? withUnplaced(joinSites(mat!, genotypes, reader.report, team)) : mat!;
    const data = mask?.applyToTree(whole, team) ?? whole;
    noteMasked(whole, data);
    return [makeTree(data)];
  }

  if (mat) warnOfDroppedSites(mat, genotypes, reader.report);
  const unmasked = mask?.applyToGenotypes(genotypes) ?? genotypes;
  noteMasked(genotypes, unmasked);
  const attach = genotypeAttacher(unmasked, options.place ?? false);
  return attachToShapes(start, unmasked, attach, options, reader.report);
}

/** The start trees, before they have genotypes. An undefined shape is a tree still to be built. */
interface StartTrees {
  readonly shapes: (Shape | undefined)[];
  readonly mat?: MutationData;
  /** The trees as their file has them. */
  readonly topologies?: readonly Topology[];
  readonly file: string;
}

function placeOf({ shapes, file }: StartTrees, i: number): string {
  return shapes.length > 1 ? `${file}, tree ${i + 1}` : file;
}

function attachToShapes(
  start: StartTrees,
  genotypes: Pick<Genotypes, "file" | "samples">,
  attach: (shape: Shape | undefined) => Attached,
  options: ReadOptions,
  report: Report,
): Tree[] {
  const warned = new Set<string>();
  return nameNumberedLeaves(start, genotypes, report).map((shape, i) => {
    const attached = attach(shape);
    for (
      const warning of checkMatch(
        attached,
        placeOf(start, i),
        genotypes,
        options,
        start.mat !== undefined,
      )
    ) {
      // Trees with the same leaves would each give the same warning.
      const key = JSON.stringify([warning.kind, warning.names]);
      if (warned.has(key)) continue;
      warned.add(key);
      report(warning);
    }
    return attached.tree;
  });
}

/** TNT's trees, and some of NEXUS, name a leaf by the number of its row in the matrix. */
function nameNumberedLeaves(
  { shapes, topologies = [], file }: StartTrees,
  { samples, file: matrixFile }: Pick<Genotypes, "file" | "samples">,
  report: Report,
): (Shape | undefined)[] {
  const isNumbered = topologies.some(({ numberedFrom }) => numberedFrom !== undefined);
  if (!isNumbered || areNumbers(samples)) return shapes;
  const message = `${file}: the leaves are numbers, and were taken for the rows of ${matrixFile}`;
  report({ kind: "leavesNumbered", count: 1, names: [], message });
  return topologies.map((tree) => {
    const { parent, names } = tree.numberedFrom === undefined
      ? tree
      : nameByRows(tree, samples, file);
    return bareShape(parent, names);
  });
}

/**
 * Whether genotypes are further samples for a MAT, and not new data for its own. A caller who
 * allows missing leaves may mean the latter, but not with a file that lacks most of them.
 */
function onlyAddsTo(mat: MutationData, genotypes: Genotypes, options: ReadOptions): boolean {
  const sampleOf = indexSamples(genotypes);
  const covered = new Set(sampleOf.findAmong(mat.names).keys());
  for (const [leaf, samples] of condensedLeaves(mat)) {
    if (samples.every((sample) => sampleOf.has(sample))) covered.add(leaf);
  }
  const leaves = countLeaves(mat);
  return leaves - covered.size > (options.allowMissingLeaves ? leaves / 2 : 0);
}

function checkSources(sources: TreeSources): void {
  const trees = [sources.mat, sources.newick].filter((source) => source !== undefined).length;
  const genotypes = countGenotypeSources(sources);
  const treeOptions = (name: (option: string) => string): string =>
    inWords(["mat", "newick"].map(name), "or");

  if (trees > 1) throw optionError((name) => `give one tree: ${treeOptions(name)}`);
  if (trees + genotypes === 0) {
    throw optionError((name) =>
      `give a tree (${treeOptions(name)}), genotypes (${genotypeOptions(name)}), or both`
    );
  }
  if (genotypes > 1 || (genotypes === 0 && sources.mat === undefined)) {
    throw oneGenotypeSourceError();
  }
}

async function readShapes(
  { mat, newick }: TreeSources,
  reader: SourceReader,
  team: Team,
): Promise<StartTrees> {
  if (mat !== undefined) {
    return await reader.open(mat, "the MAT", async (input) => {
      const file = input.name;
      const { mat: named, dropped: count } = dropPlaceholders(await readMat(input, team), file);
      const message =
        `${file}: dropped ${count} sample(s) without a name, which usher leaves in a tree grown from "()"`;
      reader.report({ kind: "placeholderDropped", count, names: [], message });

      const data = treeFromMat(named, file, team);
      const { parent, names, condensed, expanded, labelColumns, annotations } = data;
      const { rootMutations, storesAmbiguity } = data;
      const shape = { parent, names, condensed, expanded, labelColumns, annotations };
      return { shapes: [{ ...shape, rootMutations, storesAmbiguity }], mat: data, file };
    });
  }
  if (newick === undefined) return { shapes: [undefined], file: "" };
  return await reader.open(newick, "the Newick tree", async (input) => {
    const topologies = await readTreeFile(input);
    const shapes = topologies.map(({ parent, names }) => bareShape(parent, names));
    return { shapes: shapes.length > 0 ? shapes : [undefined], topologies, file: input.name };
  });
}

/** A tree that has just been read has its names' rows in their order. */
function checkNames({ names, condensed }: Shape, file: string, team: Team): void {
  const samples: string[] = [];
  for (const [leaf, own] of condensed) {
    for (const name of own) if (name !== leaf) samples.push(name);
  }
  const textAt = (i: number): string => i < names.length ? names.at(i) : samples[i - names.length];
  const repeated = firstRepeatByHash(names.extended(samples).rowHashes, textAt, team);
  if (repeated !== undefined) throw repeatedLeafError(file, repeated);
}

function warnOfDroppedSites(mat: MutationData, genotypes: Genotypes, report: Report): void {
  const matches = matchContigs(contigNames(mat), contigNames(genotypes));
  const count = lociOf(mat).filter((locus) => {
    const contig = matches[contigOfLocus(locus)];
    return contig < 0 || siteAtLocus(genotypes, locusAt(contig, positionOfLocus(locus))) < 0;
  }).length;
  const message = `dropped the MAT's mutations at ${count} position(s) that ${genotypes.file} ` +
    "does not cover or shows as constant";
  report({ kind: "matSitesDropped", count, names: [], message });
}

function checkMatch(
  { leavesWithoutData: bare, samplesNotInTree: extra }: Unmatched,
  file: string,
  genotypes: Pick<Genotypes, "file">,
  options: ReadOptions,
  isMat: boolean,
): ReadWarning[] {
  const lacking = `${bare.length} leaf name(s) of ${file} have no data in ${genotypes.file}: ` +
    quoteSome(bare);
  const unplaced = `${extra.length} sample(s) of ${genotypes.file} are not in the tree: ` +
    quoteSome(extra);
  if (bare.length > 0 && !options.allowMissingLeaves) {
    const problem = extra.length > 0 ? `${lacking}; and ${unplaced}` : lacking;
    const remedy = (name: (option: string) => string): string =>
      isMat && extra.length > 0
        ? `To add new samples to the MAT's own, place them (${
          name("place")
        }). Otherwise make the names match.`
        : `Make the names match, or treat those leaves as all N (${name("allowMissingLeaves")}).`;
    throw optionError((name) => `${problem}. ${remedy(name)}`, InputError);
  }
  const warnings = [
    { kind: "leavesWithoutData", names: bare, message: `${lacking}; treated as all N` },
    { kind: "samplesNotInTree", names: extra, message: `${unplaced}; left out` },
  ] as const;
  return warnings.flatMap((w) => w.names.length > 0 ? [{ ...w, count: w.names.length }] : []);
}
