import { type BlockStats, blockStats, type FuseOptions } from "../../core/blocks/mod.ts";
import { formatCount, UsageError } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import { canReadTwice } from "../../core/runtime/io/source.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { readPathList } from "../shared/input_lists.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, elapsedSeconds, Reporter } from "../shared/reporter.ts";
import { addFuseOptions, addTableOutput, type InputFlags, withRegions } from "./flags.ts";

interface Flags extends InputFlags, Omit<FuseOptions, "region" | "bed"> {
  output?: string;
}

export const STATS: SubcommandDefinition = {
  name: "stats",
  summary: "describe blocks, and what bands or a length cap would save",
  examples: ["examples/*.g.vcf --bands 20 --max-length 1000"],
  options(command): void {
    addFuseOptions(command);
    addTableOutput(command.optionsGroup("Output:"));
  },
  run: stats,
};

async function stats(paths: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags);
  const inputs = [...paths, ...await readPathList(flags.list)];
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], [...inputs, flags.list, flags.bed]);

  const describe = (fuse: boolean): Promise<BlockStats> =>
    blockStats(inputs, {
      ...withRegions(flags),
      fuse,
      ...reporter.whileReading(fuse ? "fusing" : "reading"),
    });
  const now = await describe(false);
  const compares = flags.bands !== undefined || flags.maxLength !== undefined;
  if (compares && !inputs.every(canReadTwice)) {
    throw new UsageError("to compare, the inputs are read twice: give files, not pipes");
  }
  const fused = compares ? await describe(true) : undefined;

  if (path) await writeText(path, statsTable(fused ? [now, fused] : [now]));
  await reporter.summary({ ...now, fused, seconds: elapsedSeconds() }, []);
}

function statsTable(columns: BlockStats[]): string[] {
  const rows = columns.length > 1 ? [["", "now", "fused", ""]] : [];
  for (const key of ["samples", "blocks", "calls", "bases"] as const) {
    rows.push(tableRow(key, columns.map((stats) => stats[key])));
  }
  for (
    const [key, label] of [["length", "block length"], ["skipped", "skipped per query"]] as const
  ) {
    for (const part of ["mean", "median", "p99", "max"] as const) {
      rows.push(tableRow(`${label}, ${part}`, columns.map((stats) => stats[key][part])));
    }
  }
  return alignColumns(rows);
}

function tableRow(label: string, values: number[]): string[] {
  const cells = values.map((value) =>
    Number.isInteger(value) ? formatCount(value) : value.toFixed(1)
  );
  return [label, ...cells, percentChange(values[0], values[1])];
}

function percentChange(before: number, after: number | undefined): string {
  if (after === undefined || after === before || before === 0) return "";
  return `${after > before ? "+" : ""}${(100 * (after / before - 1)).toFixed(1)}%`;
}
