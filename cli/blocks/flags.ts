import { type Command, Option } from "commander";
import {
  BAND_KEYS,
  DEFAULT_MAX_MEMORY,
  DEFAULT_MAX_OPEN_FILES,
} from "../../core/blocks/internal.ts";
import { byteSize, integer, integerList, once } from "../shared/options.ts";

/** The flags that `fuse` and `stats` share. */
export function addFuseOptions(command: Command): void {
  const maxMemory = new Option("--max-memory <size>", "for queues and buffers")
    .argParser(byteSize)
    .default(DEFAULT_MAX_MEMORY, "512M");
  const bandBy = new Option(
    "--band-by <field>",
    "default: the first of GQ, GQX and SQ that a block has",
  )
    .choices(BAND_KEYS);

  command.argument("[gvcf...]", "gVCFs or sparse VCFs: plain, gzip or BGZF");
  command.optionsGroup("Input:")
    .option("--list <file>", "more inputs, one path per line", once)
    .option("--region <region>", "only the records that overlap chr or chr:start-end", once)
    .addOption(maxMemory)
    .option(
      "--max-open-files <n>",
      "inputs to have open at once",
      integer(2),
      DEFAULT_MAX_OPEN_FILES,
    )
    .option("--temp-folder <folder>", "for the temporary file (default: the system's)", once);
  command.optionsGroup("Fusing:")
    .option(
      "-b, --bands <bounds>",
      "where bands start, such as 20,30,40 (default: none)",
      bandBounds,
    )
    .addOption(bandBy)
    .option("--max-length <n>", "cut blocks to at most so many bases", integer(1));
}

export function addTableOutput(command: Command): void {
  command.option("-o, --output <file>", "where the table goes (default: standard output)", once);
}

function bandBounds(text: string): number[] {
  return text === "none" ? [] : integerList(text, 'whole numbers such as 20,30,40, or "none"');
}
