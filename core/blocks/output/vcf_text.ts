import type { RowSink } from "../../formats/vcf/write.ts";
import { formatCount } from "../../runtime/errors.ts";
import { badValue } from "../../runtime/options.ts";
import { warn } from "../../runtime/task.ts";
import type { Cohort } from "../input/cohort.ts";
import type { FuseRule, VcfForm, WriteBlocksOptions } from "../options.ts";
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
import { outputHeader, perAlleleFields } from "./header.ts";

export function chooseForm(samples: number, form: VcfForm | undefined): VcfForm {
  if (form === "gvcf" && samples > 1) {
    throw badValue(
      "form",
      '"gvcf"',
      `"vcf4.5" or "hail" for ${samples} samples: a gVCF holds one sample`,
    );
  }
  return form ?? (samples > 1 ? "vcf4.5" : "gvcf");
}

/** The text of the fused cohort. */
export async function* fusedVcfText(
  cohort: Cohort,
  rule: FuseRule,
  sink: RowSink,
  options: WriteBlocksOptions,
): AsyncGenerator<Uint8Array> {
  const { header, counts } = cohort;
  const form = chooseForm(header.samples.length, options.form);
  const joiner = form === "gvcf" ? undefined : new RowJoiner({
    samples: header.samples,
    perAllele: perAlleleFields(header),
    isHail: form === "hail",
  }, sink);

  sink.out.text(outputHeader(cohort, rule, form));
  for await (const batch of cohort.entries()) {
    if (joiner) {
      // One batch can make many long rows, so the text is passed on in between.
      for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
        counts.blocksWritten += batch[at + IS_BLOCK];
        joiner.add(batch, at);
        if (sink.isFull) yield sink.take();
      }
    } else {
      counts.blocksWritten += copyLines(batch, sink);
      if (sink.isFull) yield sink.take();
    }
  }
  joiner?.flush();
  yield sink.take();

  if (joiner?.hiddenFromHail) {
    const subject = `${formatCount(joiner.hiddenFromHail)} call(s) have no whole genotype`;
    warn(options, "noCallsInHail", `${subject}, and Hail imports each as an absent entry`);
  }
  // A part may well have no block, so it gets no warning about that.
  if (counts.blocks === 0 && !options.shard && !options.group) {
    warn(
      options,
      "noBlocks",
      `there is no reference block in the ${cohort.regions ? "region" : "input"}`,
    );
  }
}

/** Copies each entry's line as a row, four bytes at a time. Returns how many are blocks. */
function copyLines(batch: EntryBatch, sink: RowSink): number {
  const { out } = sink;
  // A line is shorter than its entry, so there is room for the padding that is copied with it.
  const view = new DataView(out.reserve(batch.byteLength).buffer);
  let blocks = 0;
  for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
    const from = out.length;
    const end = from + batch[at + SIZE];
    for (let i = at + HEADER_WORDS, to = from; to < end; i++, to += 4) {
      view.setInt32(to, batch[i], true);
    }
    out.length = end;
    blocks += batch[at + IS_BLOCK];
    sink.endRow(batch[at + CONTIG], batch[at + START], batch[at + END], from);
  }
  return blocks;
}
