import { formatBytes, InputError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Input } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import { SIZED } from "./mat.ts";

/**
 * A protobuf message in parts that each end with a field, so that a large file is decoded while it
 * is read and is never held whole. The last part is whatever remains. A part is valid only until
 * the next is asked for.
 */
export async function* wholeFields({ name, chunks }: Input): AsyncGenerator<Uint8Array> {
  const pending = new ByteWriter();
  for await (const chunk of chunks) {
    if (pending.length + chunk.length > LIMITS.wholeFile) {
      throw new InputError(
        `${name}: one field of it holds more than ${formatBytes(LIMITS.wholeFile)}.`,
      );
    }
    pending.copy(chunk);
    const size = sizeOfWholeFields(pending.view());
    if (size === 0) continue;
    yield pending.bytes.subarray(0, size);
    pending.dropFirst(size);
  }
  yield pending.view();
}

/**
 * It stops at a field that has no size, as none of a MAT's is, and leaves that to the last part.
 */
function sizeOfWholeFields(bytes: Uint8Array): number {
  let whole = 0;
  while (whole < bytes.length && (bytes[whole] & 7) === SIZED) {
    let at = whole;
    while (at < bytes.length && bytes[at] > 127) at++;
    let size = 0;
    let unit = 1;
    for (at++; at < bytes.length && bytes[at] > 127; at++, unit *= 128) {
      size += (bytes[at] & 127) * unit;
    }
    const end = at < bytes.length ? at + 1 + size + bytes[at] * unit : at + 1;
    if (!(end <= bytes.length)) break;
    whole = end;
  }
  return whole;
}
