import { recordEnd } from "../../formats/vcf/extent.ts";
import { definitions } from "../../formats/vcf/header.ts";
import type { VcfReader } from "../../formats/vcf/reader.ts";
import { FORMAT, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { extraColumns } from "../fuse/fields.ts";
import { OwnRecordBuilder } from "./own_record.ts";

export type EntryVisitor = (sample: number, record: VcfRecord, end: number) => void;

/** The bytes of a column that holds nothing, such as `.`, `./.` or `./.:.:.`. */
const IS_EMPTY = new Uint8Array(256);
for (const mark of "./|:,") IS_EMPTY[mark.charCodeAt(0)] = 1;
/** Four columns of one dot, read as a float. */
const FOUR_EMPTY = new DataView(utf8(".\t".repeat(4)).buffer).getFloat64(0, true);

/** Turns each row of a file into one record per sample that has a block or a call there. */
export class RowSplitter {
  /** Whether rows are rewritten. A single sample's gVCF is passed on as it is. */
  readonly isSparse: boolean;
  readonly #samples: number;
  readonly #builder: OwnRecordBuilder;
  #bytes: Uint8Array | undefined;
  #view!: DataView;

  constructor({ samples, meta, record }: VcfReader) {
    this.#samples = samples.length;
    this.isSparse = samples.length > 1 ||
      definitions(meta, "FORMAT").some(({ id }) => id === "LEN");
    this.#builder = new OwnRecordBuilder(meta, record.file, samples.length);
  }

  forEachEntry(row: VcfRecord, visit: EntryVisitor): void {
    if (!this.isSparse) return visit(0, row, recordEnd(row));
    const { bytes, end } = row;
    if (bytes !== this.#bytes) {
      this.#bytes = bytes;
      this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const view = this.#view;
    const builder = this.#builder;
    builder.beginRow(row);
    let sample = 0;
    for (let from = row.starts[SAMPLES], to = from; from <= end; from = to + 1, sample++) {
      // Most columns are empty, and are passed over without being decoded.
      for (; from + 8 <= end && view.getFloat64(from, true) === FOUR_EMPTY; from += 8) sample += 4;
      if (sample >= this.#samples) throw extraColumns(row);
      to = from;
      while (to < end && IS_EMPTY[bytes[to]] === 1) to++;
      if (to === end || bytes[to] === TAB) continue;
      const own = builder.recordAt(from);
      to = builder.column.end;
      if (own) visit(sample, own, recordEnd(own));
    }
    if (sample < this.#samples) {
      throw row.error(
        `the record has ${sample} of the ${this.#samples} samples. Is the file truncated?`,
      );
    }
  }

  /** The last position that any sample's entry in a row covers. */
  rowEnd(row: VcfRecord): number {
    let last = recordEnd(row);
    // A row without an END may have longer blocks, and one of calls may hide an END in SINFO.
    if (this.isSparse && /LEN|SINFO/.test(row.text(FORMAT))) {
      this.forEachEntry(row, (_sample, _record, end) => {
        last = Math.max(last, end);
      });
    }
    return last;
  }
}
