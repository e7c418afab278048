import type { Command } from "commander";
import { INDEX_EXTENSION, queryRegions, type QueryTrace } from "../../core/blocks/internal.ts";
import type { GvcfRecord } from "../../core/blocks/mod.ts";
import { formatCount, UsageError } from "../../core/runtime/errors.ts";
import { ByteWriter } from "../../core/runtime/io/byte_writer.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { Reporter } from "../shared/reporter.ts";
import { addTableOutput } from "./flags.ts";

interface Flags extends CommonFlags {
  output?: string;
  index?: string;
  bed?: string;
}

const COLUMNS = [
  "sample",
  "kind",
  "contig",
  "start",
  "end",
  "ref",
  "alt",
  "filter",
  "format",
  "values",
];

export const QUERY: SubcommandDefinition = {
  name: "query",
  summary: "give each sample's block or call at a locus or over a region",
  examples: ["cohort.vcf.gz chr1:1000"],
  options: addOptions,
  run: query,
};

function addOptions(command: Command): void {
  command
    .argument("<vcf>", "an indexed gVCF or sparse VCF")
    .argument("[region...]", "chr, chr:position or chr:start-end");
  command.optionsGroup("Input and output:")
    .option(
      "--index <file>",
      "default: the .cbi file beside the VCF, or else its tabix index",
      once,
    )
    .option("--bed <file>", "more regions", once);
  addTableOutput(command);
}

async function query(vcf: string, regions: string[], flags: Flags): Promise<void> {
  const destination = flags.output ?? "-";
  if (regions.length === 0 && !flags.bed) throw new UsageError("give a region, or --bed");
  await checkCommandOutputs(flags, [destination], [
    vcf,
    flags.index ?? vcf + INDEX_EXTENSION,
    flags.bed,
  ]);

  const trace: QueryTrace = { samples: [], rowsRead: 0 };
  const samplesFound = new Set<string>();
  let records = 0;
  async function* table(): AsyncGenerator<Uint8Array> {
    const out = new ByteWriter();
    out.text(`${COLUMNS.join("\t")}\n`);
    for await (const record of queryRegions(vcf, regions, flags, trace)) {
      out.text(formatRecord(record));
      samplesFound.add(record.sample);
      records++;
      if (records % 1000 === 0) yield out.take();
    }
    // A sample that is not covered gets a row too, so that it cannot be overlooked.
    for (const sample of trace.samples) {
      if (!samplesFound.has(sample)) {
        out.text(`${sample}\tnone${"\t.".repeat(COLUMNS.length - 2)}\n`);
      }
    }
    yield out.take();
  }
  await writeOutputs([{ destination, chunks: table() }]);

  const samples = trace.samples.length;
  const { rowsRead } = trace;
  const share = `${formatCount(samplesFound.size)} of the ${formatCount(samples)} samples`;
  await new Reporter(flags).summary(
    { samples, samplesFound: samplesFound.size, records, rowsRead },
    [
      ["records", `${formatCount(records)}, of ${share}`],
      ["rows read", formatCount(rowsRead)],
    ],
  );
}

function formatRecord({ sample, kind, contig, start, end, line }: GvcfRecord): string {
  const [, , , ref, alt, , filter, , format, values] = line.split("\t");
  return `${[sample, kind, contig, start, end, ref, alt, filter, format, values].join("\t")}\n`;
}
