import { columnLine, contigLength, definitions } from "../../formats/vcf/header.ts";
import { CHROM, VcfReader } from "../../formats/vcf/reader.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import {
  type DataSource,
  type InputOptions,
  openInput,
  withInput,
} from "../../runtime/io/input.ts";
import { endOf } from "../extent.ts";
import type { RowSink } from "./vcf_text.ts";

const CHUNK_SIZE = 1 << 19;

export function longestContigOf(source: DataSource): Promise<number> {
  return withInput(
    source,
    "the VCF",
    async (input) =>
      definitions((await VcfReader.open(input)).meta, "contig").reduce(
        (most, { text }) => Math.max(most, contigLength(text) ?? 0),
        0,
      ),
  );
}

/**
 * The first part's header, and then all parts' rows. `contigs` learns the numbers that `sink` is
 * told.
 */
export async function* joinParts(
  parts: readonly DataSource[],
  sink: RowSink,
  contigs: string[],
  options: InputOptions,
): AsyncGenerator<Uint8Array> {
  const { out } = sink;
  for (const part of parts) {
    using input = await openInput(part, "the VCF", options);
    const reader = await VcfReader.open(input),
      records = new SortedVcfReader(reader),
      { record } = reader;
    if (part === parts[0]) {
      out.text([...reader.meta.map(({ text }) => text), columnLine(reader.samples), ""].join("\n"));
    }
    do {
      while (records.next()) {
        if (records.contig !== contigs.at(-1)) contigs.push(records.contig);
        const from = out.length;
        out.copy(record.bytes, record.starts[CHROM], record.end);
        sink.endRow(contigs.length - 1, record.position, endOf(record), from);
      }
      if (out.length >= CHUNK_SIZE) yield sink.take();
    } while (await reader.fill());
  }
  yield sink.take();
}
