import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";

const COLON = 58;
const DOT = 46;

/** A FORMAT key. Each name has one such object, which knows its place in the current row. */
export interface FieldKey {
  readonly name: Uint8Array;
  place: number;
}

/**
 * Writes the samples' columns of one row. A key joins the row's FORMAT when a sample first has a
 * value for it, and a column ends with its last value.
 */
export class RowFields {
  /** The columns, one after another. */
  readonly text = new ByteWriter();
  readonly #keys = new Map<string, FieldKey>();
  readonly #inRow: FieldKey[] = [];
  /** Where each field of the current column starts. */
  readonly #starts = new IntList();
  /** The place of a value that has been written out of its turn, and where it starts for now. */
  #latePlace = -1;
  #lateAt = 0;

  keyOf(name: string): FieldKey {
    if (!this.#keys.has(name)) this.#keys.set(name, { name: utf8(name), place: -1 });
    return this.#keys.get(name)!;
  }

  /** The row's FORMAT starts with the given keys. */
  beginRow(first: readonly FieldKey[]): void {
    for (const key of this.#inRow) key.place = -1;
    this.#inRow.length = 0;
    for (const key of first) key.place = this.#inRow.push(key) - 1;
    this.text.length = 0;
  }

  /** Starts a key's value, which the caller then writes to `text`. */
  put(key: FieldKey): ByteWriter {
    const { text } = this;
    const starts = this.#starts;
    if (this.#latePlace >= 0) this.#moveLateValue();
    if (key.place < 0) key.place = this.#inRow.push(key) - 1;
    if (key.place < starts.length) {
      this.#latePlace = key.place;
      this.#lateAt = text.length;
    }
    while (starts.length <= key.place) {
      if (starts.length > 0) text.byte(COLON);
      starts.push(text.length);
      if (starts.length <= key.place) text.byte(DOT);
    }
    return text;
  }

  /** Returns where the column ends in `text`. */
  endColumn(): number {
    if (this.#latePlace >= 0) this.#moveLateValue();
    this.#starts.length = 0;
    return this.text.length;
  }

  writeFormat(out: ByteWriter): void {
    const keys = this.#inRow;
    for (let i = 0; i < keys.length; i++) {
      if (i > 0) out.byte(COLON);
      out.copy(keys[i].name);
    }
  }

  /** Puts the value that is at the end of the text in the place of the dot that stood for it. */
  #moveLateValue(): void {
    const { text } = this;
    const { data, length } = this.#starts;
    const place = this.#latePlace;
    const lateAt = this.#lateAt;
    const size = text.length - lateAt;
    const oldEnd = place + 1 < length ? data[place + 1] - 1 : lateAt;
    const growth = size - (oldEnd - data[place]);
    const bytes = text.reserve(size + 1);
    const movedTo = lateAt + Math.max(growth, 0);
    bytes.copyWithin(movedTo, lateAt, lateAt + size);
    bytes.copyWithin(oldEnd + growth, oldEnd, lateAt);
    bytes.copyWithin(data[place], movedTo, movedTo + size);
    for (let i = place + 1; i < length; i++) data[i] += growth;
    text.length = lateAt + growth;
    this.#latePlace = -1;
  }
}
