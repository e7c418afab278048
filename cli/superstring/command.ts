import { type Command, Option } from "commander";
import { MASKS } from "../../core/superstring/options.ts";
import {
  addSubcommand,
  byteSize,
  nonNegative,
  once,
  wholeNumber,
  wholeNumbers,
} from "../shared/options.ts";
import { compute, lowerbound, verify } from "./compute.ts";
import { maskopt, ms2mssep, ms2spss, mssep2ms, spss2ms, stats } from "./convert.ts";

const SEQUENCES = "FASTA or FASTQ: plain, gzip or xz", SUPERSTRING = "a masked superstring";

export function define(parent: Command): void {
  parent.description("Masked superstrings of k-mer sets.");
  const output = (command: Command, what: string): Command =>
    command.optionsGroup("Output:").option(
      "-o, --output <file>",
      `${what} (default: standard output)`,
      once,
    );

  addSubcommand(parent, "compute", "make a superstring with few letters and few runs", compute, [
    "examples/reference.fa -k 9 -o reference.msfa",
    "examples/reference.fa -k 9 --sweep 0,16,256",
  ], (command) => {
    addKmerOptions(command.argument("<sequences...>", SEQUENCES), {
      isRequired: true,
      counts: true,
    });
    addPenalties(command).option(
      "--precision <p>",
      "stop once under 1 k-mer in 2^p ends a chain (default: never)",
      nonNegative,
    )
      .addOption(maskOption("min-runs"))
      .addOption(
        new Option("--sweep [penalties]", "tabulate several run penalties instead").argParser(
          penaltyList,
        ).preset("0,4,16,64,256,1024").conflicts("runPenalty"),
      );
    output(command, "the superstring, or the sweep's table");
  });
  addSubcommand(
    parent,
    "verify",
    "check that a superstring holds exactly some sequences' k-mers",
    verify,
    [
      "reference.msfa examples/reference.fa",
    ],
    (command) =>
      addKmerOptions(
        command.argument("<superstring>", SUPERSTRING).argument("<sequences...>", SEQUENCES),
        { counts: true },
      ),
  );
  addSubcommand(parent, "maskopt", "give a superstring another mask", maskopt, [
    "reference.msfa --mask max-ones -o fmsi.msfa",
  ], (command) => {
    addKmerOptions(command.argument("<superstring>", SUPERSTRING), {});
    output(command.addOption(maskOption("max-ones")), "the superstring");
  });
  addSubcommand(
    parent,
    "lowerbound",
    "give the length that no superstring can go below",
    lowerbound,
    ["examples/reference.fa -k 9"],
    (command) => {
      addKmerOptions(command.argument("<sequences...>", SEQUENCES), {
        isRequired: true,
        counts: true,
      });
      output(addPenalties(command), "the length");
    },
  );
  addSubcommand(parent, "stats", "give a superstring's k-mers, length, runs and penalty", stats, [
    "reference.msfa",
  ], (command) => {
    addKmerOptions(command.argument("<superstring>", SUPERSTRING), {});
    output(addPenalties(command), "the table");
  });
  addSubcommand(parent, "ms2mssep", "write the mask and the string apart", ms2mssep, [
    "reference.msfa -m mask.txt -s string.txt",
  ], (command) => {
    addShape(command.argument("<superstring>", SUPERSTRING), false);
    addSeparate(command.optionsGroup("Output:"));
  });
  addSubcommand(parent, "mssep2ms", "join a mask and a string", mssep2ms, [
    "-m mask.txt -s string.txt -o joined.msfa",
  ], (command) => {
    addShape(addSeparate(command.optionsGroup("Input:")), false);
    output(command, "the superstring");
  });
  addSubcommand(parent, "ms2spss", "write a plain sequence for each run", ms2spss, [
    "reference.msfa -o runs.fa",
  ], (command) => {
    output(addShape(command.argument("<superstring>", SUPERSTRING), false), "the FASTA file");
  });
  addSubcommand(parent, "spss2ms", "join plain sequences end to end", spss2ms, [
    "runs.fa -k 9 -o joined.msfa",
  ], (command) => {
    output(addShape(command.argument("<sequences...>", SEQUENCES), true), "the superstring");
  });
}

function addShape(command: Command, isRequired: boolean): Command {
  const k = new Option(
    "-k <k>",
    `the k-mers' length, 1 to 127${isRequired ? "" : " (default: the superstring's)"}`,
  );
  return command.optionsGroup("k-mers:").addOption(
    k.argParser(wholeNumber()).makeOptionMandatory(isRequired),
  )
    .option("-u, --unidirectional", "a k-mer and its reverse complement differ");
}

function addKmerOptions(
  command: Command,
  { isRequired = false, counts = false }: { isRequired?: boolean; counts?: boolean },
): void {
  addShape(command, isRequired);
  if (counts) {
    command.option("-z, --min-count <n>", "only k-mers that occur this often", wholeNumber(1), 1);
  }
  command.option("--max-memory <size>", "default: four fifths of the machine's", byteSize);
}

function addPenalties(command: Command): Command {
  return command.optionsGroup("Objective:")
    .option("--extension-penalty <n>", "per letter", nonNegative, 1)
    .option(
      "--run-penalty <n>",
      "per run of ones (default: log2 of the k-mers' number)",
      nonNegative,
    );
}

function addSeparate(command: Command): Command {
  return command.requiredOption("-m, --mask-file <file>", "a line of 0 and 1", once)
    .requiredOption("-s, --string-file <file>", "a line of bases", once);
}

function maskOption(preferred: string): Option {
  return new Option("--mask <mask>", "which k-mers to mark").choices(MASKS).default(preferred);
}

function penaltyList(text: string): number[] {
  return wholeNumbers(text, "Give run penalties such as 0,16,256.");
}
