import { encodeText, type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import {
  formatSequences,
  joinSequences,
  readSeparate,
  separate,
} from "../../core/superstring/files/masked_fasta.ts";
import {
  type MaskedSuperstring,
  optimizeMask,
  readSuperstring,
  writeSuperstring,
} from "../../core/superstring/mod.ts";
import { penaltiesOf, penaltyOf } from "../../core/superstring/options.ts";
import { measure } from "../../core/superstring/superstring.ts";
import { kmersOf } from "../../core/superstring/verify.ts";
import { checkOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, formatCount, Reporter } from "../shared/reporter.ts";
import { type Flags, optionsOf } from "./compute.ts";

interface SeparateFlags extends Flags {
  maskFile: string;
  stringFile: string;
}

export async function maskopt(input: string, flags: Flags): Promise<void> {
  const path = flags.output ?? "-", options = optionsOf(flags);
  await checkOutputs([path], {
    json: flags.json,
    inputs: [input],
    mayReplace: { inputs: [input], outputs: [path] },
  });
  const result = await optimizeMask(await readSuperstring(input, options), flags.mask!, options);
  await finish(result, [{
    path,
    chunks: writeSuperstring(result, { dataset: input, mask: flags.mask }),
  }], flags);
}

export async function stats(input: string, flags: Flags): Promise<void> {
  const path = tablePath(flags), options = optionsOf(flags);
  await checkOutputs([path], { json: flags.json, inputs: [input] });
  const superstring = await readSuperstring(input, options), { k, bothStrands } = superstring;
  const kmers = (await kmersOf(superstring, options)).count,
    { length, ones, runs } = measure(superstring.letters);
  const penalties = penaltiesOf(flags, kmers), runPenalty = penalties.run;
  const penalty = penaltyOf({ length, runs }, penalties);
  const rows = Object.entries({
    k,
    strands: bothStrands ? 2 : 1,
    "k-mers": kmers,
    length,
    ones,
    runs,
    "run penalty": runPenalty,
    penalty,
  });
  if (path) {
    await writeOutputs([{
      path,
      chunks: encodeText(alignColumns(rows.map(([label, value]) => [label, formatCount(value)]))),
    }]);
  }
  await new Reporter(flags).summary({
    k,
    bothStrands,
    kmers,
    length,
    ones,
    runs,
    runPenalty,
    penalty,
  }, []);
}

export async function ms2mssep(input: string, flags: SeparateFlags): Promise<void> {
  await checkOutputs([flags.maskFile, flags.stringFile], { json: flags.json, inputs: [input] });
  const superstring = await readSuperstring(input, optionsOf(flags)),
    { mask, string } = separate(superstring);
  await finish(superstring, [{ path: flags.maskFile, chunks: mask }, {
    path: flags.stringFile,
    chunks: string,
  }], flags);
}

export async function mssep2ms(flags: SeparateFlags): Promise<void> {
  const { maskFile, stringFile, output: path = "-" } = flags;
  await checkOutputs([path], { json: flags.json, inputs: [maskFile, stringFile] });
  const superstring = await readSeparate(maskFile, stringFile, optionsOf(flags));
  await finish(superstring, [{
    path,
    chunks: writeSuperstring(superstring, { dataset: stringFile }),
  }], flags);
}

export async function ms2spss(input: string, flags: Flags): Promise<void> {
  const path = flags.output ?? "-";
  await checkOutputs([path], { json: flags.json, inputs: [input] });
  const superstring = await readSuperstring(input, optionsOf(flags));
  await finish(superstring, [{ path, chunks: formatSequences(superstring) }], flags);
}

export async function spss2ms(inputs: string[], flags: Flags): Promise<void> {
  const path = flags.output ?? "-";
  await checkOutputs([path], { json: flags.json, inputs });
  const superstring = await joinSequences(inputs, flags.k, !flags.unidirectional);
  await finish(superstring, [{
    path,
    chunks: writeSuperstring(superstring, { dataset: inputs.join() }),
  }], flags);
}

async function finish(
  { letters, k }: MaskedSuperstring,
  outputs: Output[],
  flags: Flags,
): Promise<void> {
  await writeOutputs(outputs);
  const fields = { k, ...measure(letters) };
  await new Reporter(flags).summary(
    fields,
    Object.entries(fields).map(([label, value]) => [label, formatCount(value)]),
  );
}
