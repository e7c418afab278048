import { readMat } from "../../formats/mat/read.ts";
import { readNewick } from "../../formats/newick/read.ts";
import { InputError, quote, quoteSome, UsageError } from "../../runtime/errors.ts";
import { type DataSource, type Input, withInput } from "../../runtime/input.ts";
import { makeTree, type Tree, type TreeData } from "../tree.ts";
import { attachGenotypes, type Shape } from "./attach.ts";
import { knownFromMat, treeFromMat } from "./from_mat.ts";
import { genotypesFromAlignment, genotypesFromMaple } from "./from_sequences.ts";
import { genotypesFromVcf } from "./from_vcf.ts";
import type { Genotypes, Sites } from "./genotypes.ts";
import { contradiction, type KnownBases, readReference, type Reference } from "./reference.ts";

/** One tree (`mat` or `newick`), and at most one of `vcf`, `maple` and `alignment`. */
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
export interface ReadWarning {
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
export interface ReadOptions {
  /** Treat a leaf that has no genotypes as N throughout. By default it is an error. */
  allowMissingLeaves?: boolean;
  /** Told what was left out or filled in. */
  onWarning?: (warning: ReadWarning) => void;
  /** Told the number of bytes read so far. */
  onProgress?: (progress: { bytes: number }) => void;
  /** Aborts the reading, which then throws the signal's reason. */
  signal?: AbortSignal;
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
  checkSources(sources);
  let bytes = 0;
  const onBytes = (count: number): void => options.onProgress?.({ bytes: bytes += count });
  const open: Open = (source, role, read) =>
    withInput(source, role, read, { signal: options.signal, onBytes });
  const reference = sources.reference === undefined
    ? undefined
    : await open(sources.reference, "the reference", readReference);
  const known: KnownBases[] = reference ? [reference] : [];
  const { shape, mat, file } = await readShape(sources, open);
  checkNames(shape, file);
  if (mat) {
    checkSites(file, { positions: mat.positions, reference: mat.states.reference }, known);
    known.push(knownFromMat(mat, file));
  }
  const genotypes = await readGenotypes(sources, reference, known, open, options);
  if (!genotypes) return makeTree(mat!);
  if (mat) warnOfDroppedSites(mat, genotypes, options);
  return makeTree(attach(shape, file, genotypes, options));
}

function checkSources({ mat, newick, vcf, maple, alignment, reference }: TreeSources): void {
  const given = (...sources: unknown[]): number => sources.filter((s) => s !== undefined).length;
  if (given(mat, newick) !== 1) throw new UsageError("give one tree: a MAT (-i) or Newick (-t)");
  const genotypes = given(vcf, maple, alignment);
  if (genotypes > 1 || (genotypes === 0 && mat === undefined)) {
    throw new UsageError(
      "give one source of genotypes: a VCF (-v), a MAPLE file (-D) or an alignment (--alignment)",
    );
  }
  if ([mat, newick, vcf, maple, alignment, reference].filter((s) => s === "-").length > 1) {
    throw new UsageError('only one input can be standard input ("-")');
  }
}

function readShape(
  sources: TreeSources,
  open: Open,
): Promise<{ shape: Shape; mat?: TreeData; file: string }> {
  if (sources.mat !== undefined) {
    return open(sources.mat, "the MAT", async (input) => {
      const mat = treeFromMat(await readMat(input), input.name);
      return { shape: { ...mat, parent: mat.states.parent }, mat, file: input.name };
    });
  }
  return open(sources.newick!, "the Newick tree", async (input) => {
    const bare = { condensed: new Map(), labelColumns: 0, annotations: new Map() };
    return { shape: { ...await readNewick(input), ...bare }, file: input.name };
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
  const read = await open(vcf, "the VCF", (input) => genotypesFromVcf(input, known));
  const { genotypes, skippedRecords: count } = read;
  const message = `${genotypes.file}: skipped ${count} record(s) that substitute no base`;
  if (count > 0) options.onWarning?.({ kind: "recordsSkipped", count, names: [], message });
  return genotypes;
}

function checkNames({ names, condensed }: Shape, file: string): void {
  const seen = new Set<string>();
  const see = (name: string): void => {
    if (name === "" || seen.size < seen.add(name).size) return;
    throw new InputError(
      `${file}: the leaf name ${quote(name)} is repeated. Give each leaf a name of its own.`,
    );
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
  if (count > 0) options.onWarning?.({ kind: "matSitesDropped", count, names: [], message });
}

function attach(shape: Shape, file: string, genotypes: Genotypes, options: ReadOptions): TreeData {
  const { data, leavesWithoutData: bare, samplesNotInTree: extra } = attachGenotypes(
    shape,
    genotypes,
  );
  const lacking = `${bare.length} leaf name(s) of ${file} have no data in ${genotypes.file}: ` +
    quoteSome(bare);
  const unplaced = `${extra.length} sample(s) of ${genotypes.file} are not in the tree: ` +
    quoteSome(extra);
  if (bare.length > 0 && !options.allowMissingLeaves) {
    throw new InputError(
      `${lacking}${extra.length > 0 ? `; and ${unplaced}` : ""}. Make the names match, or treat ` +
        "those leaves as all N (--allow-missing-leaves).",
    );
  }
  const warn = (kind: ReadWarning["kind"], names: string[], message: string): void => {
    if (names.length > 0) options.onWarning?.({ kind, count: names.length, names, message });
  };
  warn("leavesWithoutData", bare, `${lacking}; treated as all N`);
  warn("samplesNotInTree", extra, `${unplaced}; left out`);
  return data;
}
