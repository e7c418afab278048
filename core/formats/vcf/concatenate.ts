import type { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import type { Destination } from "../../runtime/io/destination.ts";
import { type InputOptions, openInput, withInput } from "../../runtime/io/input.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { recordEnd } from "./extent.ts";
import { columnLine, contigLength, definitions } from "./header.ts";
import { VcfReader } from "./reader.ts";
import { CHROM } from "./record.ts";
import { SortedVcfReader } from "./sorted_records.ts";
import { type RowSink, writeIndexedVcf } from "./write.ts";

/** Writes the first part's header and then all parts' rows, as one indexed VCF. */
export async function concatenateVcfs(
  parts: readonly DataSource[],
  destination: Destination,
  options: InputOptions & { codec: BgzfCodec },
): Promise<void> {
  const { meta, samples } = await withInput(parts[0], "the VCF", VcfReader.open);
  const longestContig = definitions(meta, "contig")
    .reduce((longest, { text }) => Math.max(longest, contigLength(text) ?? 0), 0);
  const contigs: string[] = [];

  async function* text(sink: RowSink): AsyncGenerator<Uint8Array> {
    const { out } = sink;
    out.text([...meta.map(({ text }) => text), columnLine(samples), ""].join("\n"));
    for (const part of parts) {
      using input = await openInput(part, "the VCF", options);
      const reader = await VcfReader.open(input);
      const records = new SortedVcfReader(reader);
      const { record } = reader;
      do {
        while (records.next()) {
          if (records.contig !== contigs.at(-1)) contigs.push(records.contig);
          const from = out.length;
          out.copy(record.bytes, record.starts[CHROM], record.end);
          sink.endRow(contigs.length - 1, record.position, recordEnd(record), from);
        }
        if (sink.isFull) yield sink.take();
      } while (await reader.fill());
    }
    yield sink.take();
  }
  await writeIndexedVcf(destination, { contigs, longestContig, text }, options);
}
