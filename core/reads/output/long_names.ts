import { formatCount } from "../../runtime/errors.ts";
import { type Destination, pathOf } from "../../runtime/io/destination.ts";
import type { OutputFile, OutputFiles } from "../../runtime/io/output_files.ts";
import type { Generated } from "../pipeline/generate.ts";

/** The names that are too long for SAM, whole, one on each line. It is made when first needed. */
export class LongNamesFile {
  count = 0;
  #file: OutputFile | undefined;

  constructor(
    private readonly files: OutputFiles,
    private readonly destination: Destination | undefined,
  ) {}

  async open(): Promise<void> {
    if (this.destination) this.#file ??= await this.files.open(this.destination);
  }

  async add({ longNames: lines, shortenedNames }: Generated): Promise<void> {
    this.count += shortenedNames;
    if (lines.length === 0) return;
    await this.open();
    await this.#file?.write(lines);
  }

  /** The warning that names were shortened. */
  describe(): string {
    const remedy = this.destination
      ? `${pathOf(this.destination) ?? "the stream of long names"} has them whole`
      : "name an output for the long names to keep them";
    return `${formatCount(this.count)} names were shortened; ${remedy}`;
  }
}
