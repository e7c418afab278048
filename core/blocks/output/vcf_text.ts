import type { BinningIndex } from "../../formats/index/binning_index.ts";
import { UsageError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Cohort } from "../input/cohort.ts";
import type { FuseRule } from "../options.ts";
import {
  CONTIG,
  END,
  type EntryBatch,
  HEADER_WORDS,
  IS_BLOCK,
  nextEntry,
  SIZE,
  START,
} from "../order/entries.ts";
import { RowJoiner } from "../sparse_vcf/join_rows.ts";
import { outputHeader, perAlleleFields, type VcfForm } from "./header.ts";

const CHUNK_SIZE = 1 << 19, LF = 10;

/** Collects the rows of a VCF, and tells the index where each is. */
export class RowSink {
  readonly out = new ByteWriter();
  rows = 0;
  blocks = 0;
  /** The bytes that were taken before those in `out`. */
  #taken = 0;

  constructor(private readonly index?: BinningIndex) {}

  /** Ends the row that starts at `from` in `out`, and covers `[start, end]`. */
  endRow(contig: number, start: number, end: number, from: number): void {
    this.out.byte(LF);
    this.rows++;
    this.index?.add(contig, start - 1, end, this.#taken + from, this.#taken + this.out.length);
  }

  take(): Uint8Array {
    this.#taken += this.out.length;
    return this.out.take();
  }
}

export function chooseForm(samples: number, form: VcfForm | undefined): VcfForm {
  if (form !== undefined && !["gvcf", "vcf4.5", "hail"].includes(form)) {
    throw new UsageError("the form is gvcf, vcf4.5 or hail");
  }
  if (form === "gvcf" && samples > 1) {
    throw new UsageError(`a gVCF holds one sample, and there are ${samples}`);
  }
  return form ?? (samples > 1 ? "vcf4.5" : "gvcf");
}

/** The text of the fused cohort. */
export async function* writeVcf(
  cohort: Cohort,
  rule: FuseRule,
  form: VcfForm,
  sink: RowSink,
): AsyncGenerator<Uint8Array> {
  const { header } = cohort;
  const joiner = form === "gvcf" ? undefined : new RowJoiner({
    samples: header.samples,
    perAllele: perAlleleFields(header),
    otherAllele: form === "hail" ? "<NON_REF>" : "<*>",
  }, sink);
  sink.out.text(outputHeader(cohort, rule, form));
  for await (const batch of cohort.entries(rule)) {
    if (!joiner) copyLines(batch, sink);
    for (let at = 0; joiner && at < batch.length; at = joiner.add(batch, at)) {
      sink.blocks += batch[at + IS_BLOCK];
      if (sink.out.length >= CHUNK_SIZE) yield sink.take();
    }
    if (sink.out.length >= CHUNK_SIZE) yield sink.take();
  }
  joiner?.flush();
  yield sink.take();
}

function copyLines(batch: EntryBatch, sink: RowSink): void {
  // A line is shorter than its entry, so there is room for the padding that is copied with it.
  const { out } = sink, view = new DataView(out.reserve(batch.byteLength).buffer);
  for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
    const from = out.length, end = out.length += batch[at + SIZE];
    for (let i = at + HEADER_WORDS, to = from; to < end; i++, to += 4) {
      view.setInt32(to, batch[i], true);
    }
    sink.blocks += batch[at + IS_BLOCK];
    sink.endRow(batch[at + CONTIG], batch[at + START], batch[at + END], from);
  }
}
