import { FORMAT, type VcfRecord } from "../formats/vcf/record.ts";
import { sameBytes } from "../runtime/io/lines.ts";

/** A file has a handful of FORMATs. This bounds the memory if every line has another. */
const MAX_CACHED = 1000;
const RECENT = 4;

/** What has been worked out for each FORMAT column, so that a record need not be decoded. */
export class FormatCache<Value> {
  readonly #known = new Map<string, [format: Uint8Array, Value]>();
  readonly #recent: [format: Uint8Array, Value][] = [];

  constructor(private readonly make: (keys: string[]) => Value) {}

  of(record: VcfRecord): Value {
    const { bytes, starts } = record;
    const from = starts[FORMAT];
    const to = starts[FORMAT + 1] - 1;
    const recent = this.#recent;
    for (let i = 0; i < recent.length; i++) {
      const format = recent[i][0];
      if (sameBytes(bytes, from, to, format, 0, format.length)) return recent[i][1];
    }
    const text = record.slice(from, to);
    if (this.#known.size > MAX_CACHED) this.#known.clear();
    if (!this.#known.has(text)) {
      this.#known.set(text, [bytes.slice(from, to), this.make(text.trim().split(":"))]);
    }
    recent.unshift(this.#known.get(text)!);
    recent.length = Math.min(recent.length, RECENT);
    return recent[0][1];
  }
}
