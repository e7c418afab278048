import { type Command, Option } from "commander";
import {
  BAND_KEYS,
  DEFAULT_MAX_MEMORY,
  DEFAULT_MAX_OPEN_FILES,
} from "../../core/blocks/internal.ts";
import type { CommonFlags } from "../shared/command.ts";
import { byteSize, collect, integer, integerList, once, shard } from "../shared/options.ts";

/** The flags that every command has that reads a whole cohort. */
export interface InputFlags extends CommonFlags {
  region?: string[];
  list?: string;
  bed?: string;
}

export function addInputOptions(command: Command): void {
  const maxMemory = new Option("--max-memory <size>", "for queues and buffers")
    .argParser(byteSize)
    .default(DEFAULT_MAX_MEMORY, "512M");
  command.argument("[gvcf...]", "gVCFs or sparse VCFs: plain, gzip, BGZF or BCF");
  command.optionsGroup("Input:")
    .option("--list <file>", "more inputs, one path per line", once)
    .option("--region <region>", "only chr or chr:start-end; may be repeated", collect)
    .option("--bed <file>", "only these regions", once)
    .option("--strict", "refuse blocks that overlap, in place of trimming them")
    .addOption(maxMemory)
    .option(
      "--max-open-files <n>",
      "inputs to have open at once",
      integer(2),
      DEFAULT_MAX_OPEN_FILES,
    )
    .option("--temp-folder <folder>", "for the temporary file (default: the system's)", once);
}

/** The flags as the library's options, in which several regions have a name of their own. */
export function withRegions<Flags extends InputFlags>(
  { region, ...others }: Flags,
): Omit<Flags, "region"> & { regions?: string[] } {
  return { ...others, regions: region };
}

/** The flags that `fuse` and `stats` share. */
export function addFuseOptions(command: Command): void {
  const bandBy = new Option("--band-by <field>", "default: a block's quality, or else its depth")
    .choices(BAND_KEYS);
  addInputOptions(command);
  command.optionsGroup("Fusing:")
    .option("-b, --bands <bounds>", 'where bands start, or "none" (default: 20,30,40)', bandBounds)
    .addOption(bandBy)
    .option("--max-length <n>", "cut blocks to at most so many bases", integer(1));
}

export function genomePart(): Option {
  return new Option("--shard <i/n>", "only part i of n of the genome")
    .argParser(shard)
    .conflicts(["region", "bed", "group"]);
}

export function addTableOutput(command: Command): void {
  command.option("-o, --output <file>", "where the table goes (default: standard output)", once);
}

function bandBounds(text: string): number[] {
  return text === "none" ? [] : integerList(text, 'whole numbers such as 20,30,40, or "none"');
}
