import { ANY_BASE } from "../../formats/bases.ts";
import { detectFormat, expectFormat } from "../../formats/detect.ts";
import { readFasta, type Sequence } from "../../formats/fasta/sequence.ts";
import { type MapleSample, readMaple } from "../../formats/maple.ts";
import { readPhylip } from "../../formats/phylip.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { optionError } from "../../runtime/options.ts";
import { type Genotypes, GenotypesBuilder } from "./genotypes.ts";
import { contradiction, type KnownBases, makeReference, type Reference } from "./reference.ts";

/** Reads aligned FASTA or PHYLIP. Only with a `reference` do the root's bases cost anything. */
export async function genotypesFromAlignment(
  input: Input,
  reference: Reference | undefined,
): Promise<Genotypes> {
  expectFormat(input, "a FASTA or PHYLIP alignment", "fasta", "phylip");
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
  if (detectFormat(input) === "phylip") (await readPhylip(input)).forEach(add);
  else await readFasta(input, add);
  return builder.finishSequence(input.name, samples, {
    baseline: baseline!,
    reference: reference?.sets ?? new Uint8Array(baseline!.length).fill(ANY_BASE),
    chromosome: reference?.chromosome ?? "",
  });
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
): Promise<Genotypes> {
  const builder = new GenotypesBuilder();
  const samples: string[] = [];
  let reference = given;
  await readMaple(input, {
    reference(sequence: Sequence): void {
      sequence.sets.forEach((set, column) => {
        const problem = contradiction(known, column + 1, set);
        if (problem) throw lineError(input.name, sequence.line, `the reference base ${problem}`);
      });
      reference ??= makeReference(input.name, sequence);
    },
    sample({ name, differences }: MapleSample): void {
      if (!reference) {
        const problem = `${input.name}: the file does not start with its reference.`;
        throw optionError((option) => `${problem} Give one (${option("reference")}).`, InputError);
      }
      const sample = samples.length;
      const size = reference.sets.length;
      samples.push(name);
      for (let i = 0; i < differences.length; i += 4) {
        const column = differences[i + 1] - 1;
        const length = differences[i + 2];
        if (column + length > size) {
          const problem = `position ${column + length} is past the reference's ${size} bases.`;
          throw lineError(input.name, differences[i + 3], `${problem} Is it the right reference?`);
        }
        builder.add(sample, column, differences[i], length);
      }
    },
  });
  if (samples.length === 0) throw new InputError(`${input.name}: there is no sample in the file.`);
  const { sets, chromosome } = reference!;
  return builder.finishSequence(input.name, samples, {
    baseline: sets,
    reference: sets,
    chromosome,
  });
}
