import { ANY_BASE, isAmbiguous } from "../../formats/bases.ts";
import type { Sequence } from "../../formats/fasta/sequence.ts";
import { type MapleSample, readMaple } from "../../formats/maple.ts";
import { readAlignment } from "../../formats/matrix/read_alignment.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { optionError } from "../../runtime/options.ts";
import { PLAIN_DNA } from "../model/characters.ts";
import { sitesOnContig } from "../model/sites.ts";
import type { FileMatrix } from "./attach_matrix.ts";
import {
  applyCharacterOptions,
  asPlainDna,
  changesCharacters,
  type CharacterOptions,
  summarizeMatrix,
} from "./from_matrix.ts";
import { type Genotypes, GenotypesBuilder } from "./genotypes.ts";
import { differenceIsReference, type Report } from "./read_warning.ts";
import { checkReference, type KnownBases, makeReference, type Reference } from "./reference.ts";

/**
 * Reads an alignment, or gives back its matrix if that is not plain DNA. Only with a `reference` do
 * the root's bases cost anything.
 */
export async function genotypesFromAlignment(
  input: Input,
  reference: Reference | undefined,
  known: readonly KnownBases[],
  report: Report,
  options: CharacterOptions = {},
): Promise<Genotypes | FileMatrix> {
  if (reference) checkWholeReference(reference, known);
  const builder = new GenotypesBuilder();
  const samples: string[] = [];
  let baseline = reference?.sets;
  const add = ({ name, sets, line }: Sequence): void => {
    baseline ??= new Uint8Array(sets.length);
    if (sets.length !== baseline.length || sets.length === 0) {
      const other = reference?.file ?? quote(samples[0] ?? name);
      const problem = sets.length === 0
        ? `${quote(name)} has no bases.`
        : `the alignment is ragged: ${quote(name)} has ${sets.length} columns, but ${other} has ` +
          `${baseline.length}. Align the sequences first.`;
      throw lineError(input.name, line, problem);
    }
    addSequence(builder, samples.length, sets, baseline);
    samples.push(name);
  };
  const matrix = await readAlignment(input, {
    datatype: options.datatype,
    warn: (message) => report({ kind: "matrixNote", count: 1, names: [], message }),
    visitDna: changesCharacters(options) ? undefined : add,
  });
  if (matrix) {
    applyCharacterOptions(matrix, options);
    const sequences = asPlainDna(matrix);
    if (!sequences) return { matrix, file: input.name, samples: matrix.taxa };
    sequences.forEach(add);
  }
  const width = baseline!.length;
  const columns = reference?.columns ??
    sitesOnContig("", Int32Array.from(baseline!, (_, column) => column + 1));
  const whole = {
    ...columns,
    baseline: baseline!,
    reference: reference?.sets ?? new Uint8Array(width).fill(ANY_BASE),
  };
  return {
    ...builder.finishSequence(input.name, samples, whole, report),
    lacksReference: !reference,
    summary: matrix ? summarizeMatrix(matrix) : PLAIN_DNA,
  };
}

/** Where the baseline is still 0, the first sample that is not N there sets it. */
function addSequence(
  builder: GenotypesBuilder,
  sample: number,
  sets: Uint8Array,
  baseline: Uint8Array,
): void {
  for (let column = 0; column < sets.length; column++) {
    const set = sets[column];
    if (set === baseline[column]) continue;
    if (set !== ANY_BASE && baseline[column] === 0) baseline[column] = set;
    else builder.add(sample, column, set);
  }
}

/** Reads a MAPLE file, whose reference is its first record, or `given`, or both alike. */
export async function genotypesFromMaple(
  input: Input,
  given: Reference | undefined,
  known: readonly KnownBases[],
  report: Report,
): Promise<Genotypes> {
  const builder = new GenotypesBuilder();
  const samples: string[] = [];
  const unchanged = { count: 0, firstLine: 0 };
  let reference = given;

  function readOwnReference(sequence: Sequence): void {
    // The file has one record for all of a segmented genome, which only `given` can divide.
    const joined = given && given.contigNames.length > 1;
    const own = makeReference(input.name, [sequence]);
    const others = joined
      ? [makeReference(given.file, [{ ...sequence, sets: given.sets }])]
      : known;
    checkWholeReference(own, others, sequence.line);
    // Its positions count its own reference's columns, gaps included.
    if (!given || (!joined && given.sets.length !== own.sets.length)) reference = own;
  }

  function readSample({ name, differences }: MapleSample): void {
    if (!reference) {
      const problem = `${input.name}: the file does not start with its reference.`;
      throw optionError((option) => `${problem} Give one (${option("reference")}).`, InputError);
    }
    const { sets } = reference;
    for (let i = 0; i < differences.length; i += 4) {
      const set = differences[i];
      const column = differences[i + 1] - 1;
      const length = differences[i + 2];
      const line = differences[i + 3];
      if (column + length > sets.length) {
        const problem = `position ${column + length} is past the reference's ${sets.length} bases.`;
        throw lineError(input.name, line, `${problem} Is it the right reference?`);
      }
      if (set === sets[column] && !isAmbiguous(set)) {
        unchanged.count++;
        unchanged.firstLine ||= line;
      }
      builder.add(samples.length, column, set, length);
    }
    samples.push(name);
  }

  if (given) checkWholeReference(given, known);
  await readMaple(input, { reference: readOwnReference, sample: readSample });
  if (samples.length === 0) throw new InputError(`${input.name}: there is no sample in the file.`);
  report(differenceIsReference(input.name, unchanged.count, `in line ${unchanged.firstLine}`));
  const { sets, columns } = reference!;
  return builder.finishSequence(input.name, samples, {
    ...columns,
    baseline: sets,
    reference: sets,
  }, report);
}

function checkWholeReference(
  reference: Reference,
  known: readonly KnownBases[],
  line?: number,
): void {
  const { file, columns, sets } = reference;
  const place = line === undefined ? file : `${file} line ${line}`;
  checkReference(
    { ...columns, reference: sets },
    known.filter((other) => other !== reference),
    (_, problem) => new InputError(`${place}: the reference base ${problem}`),
  );
}
