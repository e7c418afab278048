import { type Command, InvalidArgumentError } from "commander";
import { readBed } from "../../core/formats/bed.ts";
import type { Tables } from "../../core/formats/tables/tables.ts";
import { InputError, quoteSome } from "../../core/runtime/errors.ts";
import { withInput } from "../../core/runtime/io/input.ts";
import { positionRule } from "../../core/treeseq/internal.ts";
import type { GenomicInterval, IntervalOptions, VcfPositions } from "../../core/treeseq/mod.ts";
import { once } from "../shared/options.ts";
import type { Reporter } from "../shared/reporter.ts";

export interface IntervalFlags {
  keepIntervals?: GenomicInterval[];
  deleteIntervals?: GenomicInterval[];
  keepBed?: string;
  deleteBed?: string;
  trim?: boolean;
  ltrim?: boolean;
  rtrim?: boolean;
  contig: string;
  vcfPositions?: VcfPositions;
}

const NUMBER = String.raw`(\d+(?:\.\d*)?(?:e\+?\d+)?)`;

export function addIntervalOptions(command: Command): void {
  command.optionsGroup("Part of the genome (default: all):")
    .option(
      "--keep-intervals <list>",
      "such as 100-200,350-400; right ends are excluded",
      intervalList,
    )
    .option("--delete-intervals <list>", "all but these", intervalList)
    .option("--keep-bed <file>", "the same from a BED file, in the VCF's coordinates", once)
    .option("--delete-bed <file>", "all but those", once)
    .option("--trim", "cut off both ends where they have no edges")
    .option("--ltrim", "only the left one, which shifts all coordinates")
    .option("--rtrim", "only the right one");
}

export async function intervalOptions(
  tables: Tables,
  flags: IntervalFlags,
  reporter: Reporter,
): Promise<IntervalOptions> {
  const withBed = async (
    list: GenomicInterval[] | undefined,
    bed: string | undefined,
  ): Promise<GenomicInterval[] | undefined> =>
    bed === undefined
      ? list
      : [...list ?? [], ...await readIntervals(bed, tables, flags, reporter)];
  let trim: IntervalOptions["trim"];
  if (flags.ltrim) trim = "left";
  if (flags.rtrim) trim = "right";
  if (flags.trim || (flags.ltrim && flags.rtrim)) trim = "both";
  return {
    keepIntervals: await withBed(flags.keepIntervals, flags.keepBed),
    deleteIntervals: await withBed(flags.deleteIntervals, flags.deleteBed),
    trim,
  };
}

function intervalList(text: string, earlier: GenomicInterval[] = []): GenomicInterval[] {
  const intervals = text.split(",").map((item): GenomicInterval => {
    const match = new RegExp(`^${NUMBER}[-:]${NUMBER}$`, "i").exec(item.trim());
    if (!match) throw new InvalidArgumentError("a list such as 100-200,350-400");
    return [Number(match[1]), Number(match[2])];
  });
  return [...earlier, ...intervals];
}

/** A BED file counts from 0, so for tables that hold a VCF's POS its intervals move up by one. */
async function readIntervals(
  path: string,
  tables: Tables,
  flags: IntervalFlags,
  reporter: Reporter,
): Promise<GenomicInterval[]> {
  const byContig = Map.groupBy(
    await withInput(path, "the BED file", readBed),
    ({ contig }) => contig,
  );
  const lines = byContig.size > 1 ? byContig.get(flags.contig) : [...byContig.values()].flat();
  if (!lines) {
    throw new InputError(
      `${path} has the contigs ${quoteSome([...byContig.keys()])}. Choose one with --contig.`,
    );
  }
  const { positions, reason } = positionRule(tables, flags.vcfPositions);
  if (!reason) {
    const message =
      `${path} is taken to count as the tables do. If they were inferred from a VCF, give --vcf-positions unshifted`;
    reporter.onWarn({ kind: "positionsGuessed", message });
  }
  const offset = positions === "unshifted" ? 1 : 0;
  return lines
    .map((
      { start, end },
    ): GenomicInterval => [start + offset, Math.min(end + offset, tables.sequenceLength)])
    .filter(([left, right]) => left < right);
}
