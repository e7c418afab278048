/** The steps that reading a tree and reading new samples for one have in common. */
import { type CoppiceError, InputError, UsageError } from "../../runtime/errors.ts";
import { type Input, type InputOptions, withInput } from "../../runtime/io/input.ts";
import { type DataSource, trackReading } from "../../runtime/io/source.ts";
import { inWords, optionError } from "../../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../../runtime/task.ts";
import { describeCharacters } from "../model/characters.ts";
import { plainDnaError } from "../model/tree.ts";
import type { FileMatrix } from "./attach_matrix.ts";
import { type CharacterOptions, summarizeMatrix } from "./from_matrix.ts";
import type { Genotypes } from "./genotypes.ts";
import { SiteMask } from "./mask.ts";
import { type ReadWarning, type Report, reportTo } from "./read_warning.ts";
import { type KnownBases, readReference, type Reference } from "./reference.ts";

/** One of `vcf`, `maple` and `alignment`, and what goes with it. */
export interface GenotypeSources {
  /** Genotypes as a VCF. */
  vcf?: DataSource;
  /** Genotypes in MAPLE's format. */
  maple?: DataSource;
  /** An alignment or a matrix of characters: FASTA, PHYLIP, NEXUS or TNT's `xread`. */
  alignment?: DataSource;
  /**
   * FASTA: the reference of `maple` or `alignment`, whose columns are its sequences end to end.
   * Other inputs are checked against it.
   */
  reference?: DataSource;
  /** Sites to ignore, as a BED file or a VCF. */
  mask?: DataSource;
}

/** Reads the inputs of one call, with one measure of progress for them all. */
export class SourceReader {
  readonly report: Report;
  readonly #inputOptions: InputOptions;

  /** `others` are the sources that the caller will `open` itself. */
  constructor(
    private readonly sources: GenotypeSources,
    others: readonly (DataSource | undefined)[],
    options: TaskOptions<ReadingProgress, ReadWarning> & { onWarning?: Report },
  ) {
    const { vcf, maple, alignment, reference, mask } = sources;
    const all = [...others, vcf, maple, alignment, reference, mask].filter((source) =>
      source !== undefined
    );
    if (all.filter((source) => source === "-").length > 1) {
      throw new UsageError('only one input can be standard input ("-")');
    }
    this.report = reportTo(options);
    this.#inputOptions = {
      signal: options.signal,
      onBytes: trackReading("reading", all, options.onProgress),
    };
  }

  open<T>(source: DataSource, role: string, read: (input: Input) => Promise<T>): Promise<T> {
    return withInput(source, role, read, this.#inputOptions);
  }

  async reference(): Promise<Reference | undefined> {
    const { reference } = this.sources;
    return reference === undefined
      ? undefined
      : await this.open(reference, "the reference", readReference);
  }

  async mask(): Promise<SiteMask | undefined> {
    const { mask } = this.sources;
    return mask === undefined ? undefined : await this.open(mask, "the mask", SiteMask.read);
  }

  /** Their reference bases must agree with `reference`, and with those of `tree`. */
  async genotypes(
    reference: Reference | undefined,
    tree: KnownBases | undefined,
  ): Promise<Genotypes | undefined> {
    const data = await this.genotypesOrMatrix(reference, tree, {});
    if (data && "matrix" in data) throw notPlainDnaError(data, () => "placing");
    return data;
  }

  async genotypesOrMatrix(
    reference: Reference | undefined,
    tree: KnownBases | undefined,
    options: CharacterOptions,
  ): Promise<Genotypes | FileMatrix | undefined> {
    const { vcf, maple, alignment } = this.sources;
    const { report } = this;
    const known = [reference, tree].filter((bases) => bases !== undefined);
    // Loading all the readers would slow every start, so each waits until it is needed.
    if (maple !== undefined) {
      const { genotypesFromMaple } = await import("./from_sequences.ts");
      return await this.open(
        maple,
        "the MAPLE file",
        (input) => genotypesFromMaple(input, reference, known, report),
      );
    }
    if (alignment !== undefined) {
      const { genotypesFromAlignment } = await import("./from_sequences.ts");
      return await this.open(
        alignment,
        "the alignment",
        (input) => genotypesFromAlignment(input, reference, known, report, options),
      );
    }
    if (vcf === undefined) return undefined;
    const { genotypesFromVcf } = await import("./from_vcf.ts");
    return await this.open(vcf, "the VCF", (input) => genotypesFromVcf(input, known, report));
  }
}

export function countGenotypeSources({ vcf, maple, alignment }: GenotypeSources): number {
  return [vcf, maple, alignment].filter((source) => source !== undefined).length;
}

/** `what` names the option or the work that needs plain DNA. */
export function notPlainDnaError(
  { file, matrix }: FileMatrix,
  what: (name: (option: string) => string) => string,
): CoppiceError {
  const holds = describeCharacters(summarizeMatrix(matrix));
  return optionError(
    (name) => `${file} holds ${holds}, but ${plainDnaError(what(name)).message}`,
    InputError,
  );
}

/** The options that give genotypes, for a message. */
export function genotypeOptions(name: (option: string) => string): string {
  return inWords(["vcf", "maple", "alignment"].map(name), "or");
}

export function oneGenotypeSourceError(): CoppiceError {
  return optionError((name) => `give one source of genotypes: ${genotypeOptions(name)}`);
}
