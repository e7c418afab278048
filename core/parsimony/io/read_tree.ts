import { readMat } from "../../formats/mat/read.ts";
import { readNewick } from "../../formats/newick/read.ts";
import { InputError, quote, quoteSome, UsageError } from "../../runtime/errors.ts";
import { type Input, withInput } from "../../runtime/io/input.ts";
import { type DataSource, trackReading } from "../../runtime/io/source.ts";
import { inWords, optionError } from "../../runtime/options.ts";
import type { ReadingProgress, TaskOptions, Warning } from "../../runtime/task.ts";
import { makeTree, type Tree, type TreeData } from "../tree/tree.ts";
import { type Attached, bareShape, genotypeAttacher, type Shape } from "./attach.ts";
import { knownFromMat, treeFromMat } from "./from_mat.ts";
import { genotypesFromAlignment, genotypesFromMaple } from "./from_sequences.ts";
import { genotypesFromVcf } from "./from_vcf.ts";
import type { Genotypes, Sites } from "./genotypes.ts";
import { contradiction, type KnownBases, readReference, type Reference } from "./reference.ts";

/**
 * At most one of `mat` and `newick`, and at most one of `vcf`, `maple` and `alignment`. Genotypes
 * alone give a star of their samples, from which `optimize` builds a tree.
 */
export interface TreeSources {
  /** UShER's mutation-annotated tree. Alone, its leaves' bases count as observed. */
  mat?: DataSource;
  /** A Newick tree, which needs genotypes from one of the others. */
  newick?: DataSource;
  /** Genotypes as a VCF on one sequence. */
  vcf?: DataSource;
  /** Genotypes in MAPLE's format. */
  maple?: DataSource;
  /** Genotypes as aligned FASTA or PHYLIP. */
  alignment?: DataSource;
  /** FASTA: the reference of `maple` or `alignment`. Other inputs are checked against it. */
  reference?: DataSource;
}

/** Something that `readTree` left out or filled in. */
export interface ReadWarning extends Warning {
  /** Which of them. Later versions may add kinds. */
  readonly kind: "leavesWithoutData" | "samplesNotInTree" | "recordsSkipped" | "matSitesDropped";
  /** How many leaves, samples, records or sites. */
  readonly count: number;
  /** All their names, for leaves and samples. */
  readonly names: readonly string[];
  /** A sentence for a user. */
  readonly message: string;
}

/** Options of `readTree`. */
export interface ReadOptions extends TaskOptions<ReadingProgress, ReadWarning> {
  /** Treat a leaf that has no genotypes as N throughout. By default it is an error. */
  allowMissingLeaves?: boolean;
  /** Hang the samples that the tree lacks from a new root, for `optimize` to place. */
  place?: boolean;
  /** The same as `onWarn`, which is the name that all tools share. */
  onWarning?: (warning: ReadWarning) => void;
}

type Open = <T>(source: DataSource, role: string, read: (input: Input) => Promise<T>) => Promise<T>;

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
  checkSources(sources);
  const onBytes = trackReading("reading", listSources(sources), options.onProgress);
  const open: Open = (source, role, read) =>
    withInput(source, role, read, { signal: options.signal, onBytes });

  const reference = sources.reference === undefined
    ? undefined
    : await open(sources.reference, "the reference", readReference);
  const known: KnownBases[] = reference ? [reference] : [];
  const { shapes, mat, file } = await readShapes(sources, open);
  if (shapes.length > 1 && !many) {
    throw new InputError(`${file}: there are ${shapes.length} trees. Give one tree per file.`);
  }
  const placeOf = (i: number): string => shapes.length > 1 ? `${file}, tree ${i + 1}` : file;
  for (const [i, shape] of shapes.entries()) if (shape) checkNames(shape, placeOf(i));
  if (mat) {
    checkSites(file, { positions: mat.positions, reference: mat.states.reference }, known);
    known.push(knownFromMat(mat, file));
  }

  const genotypes = await readGenotypes(sources, reference, known, open, options);
  if (!genotypes) return [makeTree(mat!)];
  if (mat) warnOfDroppedSites(mat, genotypes, options);
  const attach = genotypeAttacher(genotypes, options.place ?? false);
  const warned = new Set<string>();
  return shapes.map((shape, i) => {
    const attached = attach(shape);
    for (const warning of checkMatch(attached, placeOf(i), genotypes, options)) {
      // Trees with the same leaves would each give the same warning.
      const key = JSON.stringify([warning.kind, warning.names]);
      if (warned.has(key)) continue;
      warned.add(key);
      report(options, warning);
    }
    return makeTree(attached.data, attached.parent);
  });
}

function listSources({ mat, newick, vcf, maple, alignment, reference }: TreeSources): DataSource[] {
  return [mat, newick, vcf, maple, alignment, reference].filter((source) => source !== undefined);
}

function checkSources(sources: TreeSources): void {
  const { mat, newick, vcf, maple, alignment } = sources;
  const trees = listSources({ mat, newick }).length;
  const genotypes = listSources({ vcf, maple, alignment }).length;
  const treeNames = (name: (option: string) => string): string =>
    inWords(["mat", "newick"].map(name), "or");
  const genotypeNames = (name: (option: string) => string): string =>
    inWords(["vcf", "maple", "alignment"].map(name), "or");

  if (trees > 1) throw optionError((name) => `give one tree: ${treeNames(name)}`);
  if (trees + genotypes === 0) {
    throw optionError((name) =>
      `give a tree (${treeNames(name)}), genotypes (${genotypeNames(name)}), or both`
    );
  }
  if (genotypes > 1 || (genotypes === 0 && mat === undefined)) {
    throw optionError((name) => `give one source of genotypes: ${genotypeNames(name)}`);
  }
  if (listSources(sources).filter((source) => source === "-").length > 1) {
    throw new UsageError('only one input can be standard input ("-")');
  }
}

function report(options: ReadOptions, warning: ReadWarning): void {
  options.onWarn?.(warning);
  options.onWarning?.(warning);
}

async function readShapes(
  { mat, newick }: TreeSources,
  open: Open,
): Promise<{ shapes: (Shape | undefined)[]; mat?: TreeData; file: string }> {
  if (mat !== undefined) {
    return await open(mat, "the MAT", async (input) => {
      const data = treeFromMat(await readMat(input), input.name);
      const { names, condensed, labelColumns, annotations, states: { parent } } = data;
      const shape = { parent, names, condensed, labelColumns, annotations };
      return { shapes: [shape], mat: data, file: input.name };
    });
  }
  if (newick === undefined) return { shapes: [undefined], file: "" };
  return await open(newick, "the Newick tree", async (input) => {
    const shapes = (await readNewick(input)).map(({ parent, names }) => bareShape(parent, names));
    return { shapes, file: input.name };
  });
}

async function readGenotypes(
  { vcf, maple, alignment }: TreeSources,
  reference: Reference | undefined,
  known: readonly KnownBases[],
  open: Open,
  options: ReadOptions,
): Promise<Genotypes | undefined> {
  if (maple !== undefined) {
    return await open(maple, "the MAPLE file", (i) => genotypesFromMaple(i, reference, known));
  }
  if (alignment !== undefined) {
    return await open(alignment, "the alignment", (i) => genotypesFromAlignment(i, reference));
  }
  if (vcf === undefined) return undefined;
  const result = await open(vcf, "the VCF", (input) => genotypesFromVcf(input, known));
  const { genotypes, skippedRecords: count } = result;
  const message = `${genotypes.file}: skipped ${count} record(s) that substitute no base`;
  if (count > 0) report(options, { kind: "recordsSkipped", count, names: [], message });
  return genotypes;
}

function checkNames({ names, condensed }: Shape, file: string): void {
  const seen = new Set<string>();
  const see = (name: string): void => {
    if (seen.has(name)) {
      throw new InputError(
        `${file}: the leaf name ${quote(name)} is repeated. Give each leaf a name of its own.`,
      );
    }
    if (name !== "") seen.add(name);
  };
  names.forEach(see);
  for (const [leaf, samples] of condensed) for (const name of samples) if (name !== leaf) see(name);
}

function checkSites(
  file: string,
  { positions, reference }: Pick<Sites, "positions" | "reference">,
  known: readonly KnownBases[],
): void {
  positions.forEach((position, site) => {
    const problem = contradiction(known, position, reference[site]);
    if (problem) throw new InputError(`${file}: the reference base ${problem}`);
  });
}

function warnOfDroppedSites(mat: TreeData, genotypes: Genotypes, options: ReadOptions): void {
  const kept = new Set(genotypes.positions);
  const count = mat.positions.filter((position) => !kept.has(position)).length;
  const message = `dropped the MAT's mutations at ${count} position(s) that ${genotypes.file} ` +
    "does not cover or shows as constant";
  if (count > 0) report(options, { kind: "matSitesDropped", count, names: [], message });
}

function checkMatch(
  { leavesWithoutData: bare, samplesNotInTree: extra }: Attached,
  file: string,
  genotypes: Genotypes,
  options: ReadOptions,
): ReadWarning[] {
  const lacking = `${bare.length} leaf name(s) of ${file} have no data in ${genotypes.file}: ` +
    quoteSome(bare);
  const unplaced = `${extra.length} sample(s) of ${genotypes.file} are not in the tree: ` +
    quoteSome(extra);
  if (bare.length > 0 && !options.allowMissingLeaves) {
    const problem = extra.length > 0 ? `${lacking}; and ${unplaced}` : lacking;
    throw optionError(
      (name) =>
        `${problem}. Make the names match, or treat those leaves as all N (${
          name("allowMissingLeaves")
        }).`,
      InputError,
    );
  }
  const warnings = [
    { kind: "leavesWithoutData", names: bare, message: `${lacking}; treated as all N` },
    { kind: "samplesNotInTree", names: extra, message: `${unplaced}; left out` },
  ] as const;
  return warnings.flatMap((w) => w.names.length > 0 ? [{ ...w, count: w.names.length }] : []);
}
