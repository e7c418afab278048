/** The subcommands that give a superstring another mask or format. Their names are KmerCamel's. */
import { type Command, Option } from "commander";
import { measureMask } from "../../core/superstring/internal.ts";
import {
  joinSequences,
  type MaskedSuperstring,
  optimizeMask,
  readMaskAndString,
  readSuperstring,
  writeMaskAndString,
  writeSuperstring,
} from "../../core/superstring/mod.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { countRows, Reporter, type SummaryRow } from "../shared/reporter.ts";
import {
  addMask,
  addMaxMemory,
  addOutput,
  addShape,
  fmsiRow,
  optionsOf,
  parseMask,
  SUPERSTRING,
  type SuperstringFlags,
} from "./flags.ts";

interface SeparateFlags extends SuperstringFlags {
  maskFile: string;
  stringFile: string;
}

export const MASKOPT: SubcommandDefinition = {
  name: "maskopt",
  summary: "give a superstring another mask",
  examples: ["reference.msfa --mask max-ones -o fmsi.msfa"],
  options(command): void {
    command.argument("<superstring>", SUPERSTRING);
    addShape(command, "optional");
    addMaxMemory(command);
    addMask(command, "max-ones");
    command.addOption(
      new Option("-t, --type <mask>", "KmerCamel's name for --mask").argParser(parseMask).conflicts(
        "mask",
      ),
    );
    addOutput(command, "the superstring");
  },
  async run(input: string, flags: SuperstringFlags): Promise<void> {
    const { output: destination = "-" } = flags;
    const mask = flags.mask ?? flags.type ?? "max-ones";
    await checkCommandOutputs(flags, [{ destination, mayReplace: [input] }], [input]);
    const options = optionsOf(flags);
    const superstring = await optimizeMask(await readSuperstring(input, options), mask, options);
    await writeSuperstring(superstring, destination, { dataset: input, mask, algorithm: "" });
    await summarize(superstring, flags, fmsiRow(mask));
  },
};

export const MS2MSSEP: SubcommandDefinition = {
  name: "ms2mssep",
  summary: "write the mask and the string apart",
  examples: ["reference.msfa -m mask.txt -s string.txt"],
  options(command): void {
    command.argument("<superstring>", SUPERSTRING);
    addShape(command, "optional");
    addSeparateFiles(command.optionsGroup("Output:"));
  },
  async run(input: string, flags: SeparateFlags): Promise<void> {
    const { maskFile: mask, stringFile: string } = flags;
    await checkCommandOutputs(flags, [mask, string], [input]);
    const superstring = await readSuperstring(input, optionsOf(flags));
    await writeMaskAndString(superstring, { mask, string });
    await summarize(superstring, flags);
  },
};

export const MSSEP2MS: SubcommandDefinition = {
  name: "mssep2ms",
  summary: "join a mask and a string",
  examples: ["-m mask.txt -s string.txt -o joined.msfa"],
  options(command): void {
    addSeparateFiles(command.optionsGroup("Input:"));
    addShape(command, "optional");
    addOutput(command, "the superstring");
  },
  async run(flags: SeparateFlags): Promise<void> {
    const { maskFile: mask, stringFile: string, output = "-" } = flags;
    await checkCommandOutputs(flags, [output], [mask, string]);
    const superstring = await readMaskAndString({ mask, string }, optionsOf(flags));
    await writeSuperstring(superstring, output, { dataset: string, algorithm: "" });
    await summarize(superstring, flags);
  },
};

export const MS2SPSS: SubcommandDefinition = {
  name: "ms2spss",
  summary: "write a plain sequence for each run",
  examples: ["reference.msfa -o runs.fa"],
  options(command): void {
    command.argument("<superstring>", SUPERSTRING);
    addShape(command, "optional");
    addOutput(command, "the FASTA file");
  },
  async run(input: string, flags: SuperstringFlags): Promise<void> {
    const { output = "-" } = flags;
    await checkCommandOutputs(flags, [output], [input]);
    const superstring = await readSuperstring(input, optionsOf(flags));
    await writeSuperstring(superstring, output, { format: "sequences" });
    await summarize(superstring, flags);
  },
};

export const SPSS2MS: SubcommandDefinition = {
  name: "spss2ms",
  summary: "join plain sequences end to end",
  examples: ["runs.fa -k 9 -o joined.msfa"],
  options(command): void {
    command.argument("<sequences...>", "FASTA or FASTQ: plain, gzip or xz");
    addShape(command, "required");
    addOutput(command, "the superstring");
  },
  async run(inputs: string[], flags: SuperstringFlags): Promise<void> {
    const { output = "-" } = flags;
    await checkCommandOutputs(flags, [output], inputs);
    const superstring = await joinSequences(inputs, optionsOf(flags));
    await writeSuperstring(superstring, output, { dataset: inputs.join(), algorithm: "" });
    await summarize(superstring, flags);
  },
};

function addSeparateFiles(command: Command): void {
  command
    .requiredOption("-m, --mask-file <file>", "a line of 0 and 1", once)
    .requiredOption("-s, --string-file <file>", "a line of bases", once);
}

function summarize(
  { letters, k }: MaskedSuperstring,
  flags: CommonFlags,
  ...rows: SummaryRow[]
): Promise<void> {
  const figures = { k, ...measureMask(letters) };
  return new Reporter(flags).summary(figures, [...countRows(figures), ...rows]);
}
