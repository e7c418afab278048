/** Cuts a protobuf message between its fields, so that threads can decode it while it is read. */
import { SharedArena } from "../../runtime/collections/arena.ts";
import { formatBytes, InputError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import type { Part } from "../../runtime/threads/team.ts";
import type { Fields } from "./field_reader.ts";
import { SIZED } from "./mat.ts";

const PART_SIZE = 1 << 18;
/** The number of a run that has any fields, whole or not. */
const ANY_FIELD = 0;

/** Fields of one number in a row, in parts of their bytes. */
export interface FieldRun extends Fields {
  readonly field: number;
  readonly parts: Part[];
}

/**
 * The runs of a message, of which about `batchSize` parts are held at a time, in shared memory. The
 * last run is whatever remains. A run is valid only until the next is asked for, unless it is of
 * the field `kept`.
 */
export async function* fieldRuns(
  { name: file, chunks }: Input,
  batchSize: number,
  kept: number,
): AsyncGenerator<FieldRun> {
  let arena = new SharedArena();
  let bytes = arena.bytes("fields", 0);
  let offset = 0;
  /** The bytes that are worth waiting for. */
  let wanted = 0;
  function* takeWhole(): Generator<FieldRun> {
    const { runs, end, nextEnd } = findRuns(bytes);
    for (const run of runs) yield { ...run, file, bytes, offset };
    if (runs.some(({ field }) => field === kept)) arena = new SharedArena();
    const rest = bytes.subarray(end);
    wanted = Math.max(batchSize * PART_SIZE, nextEnd - end);
    // The room for a long field is taken at once, or the field would be copied as it grew.
    arena.bytes("fields", Math.min(wanted, LIMITS.wholeFile / 2));
    bytes = arena.bytes("fields", rest.length);
    if (end > 0) bytes.set(rest);
    offset += end;
  }

  for await (const chunk of chunks) {
    const { length } = bytes;
    if (length + chunk.length >= LIMITS.wholeFile) {
      throw new InputError(
        `${file}: one field of it holds more than ${formatBytes(LIMITS.wholeFile)}.`,
      );
    }
    bytes = arena.bytes("fields", length + chunk.length);
    bytes.set(chunk, length);
    if (bytes.length >= wanted) yield* takeWhole();
  }
  yield* takeWhole();
  const parts = [{ from: 0, to: bytes.length, number: 0 }];
  yield { field: ANY_FIELD, parts, file, bytes, offset };
}

interface Runs {
  readonly runs: Pick<FieldRun, "field" | "parts">[];
  /** Where the whole fields end, and where the next field would, as far as that is known. */
  readonly end: number;
  readonly nextEnd: number;
}

/** It stops at a field that has no size, as none of a MAT's is, and leaves that to the last run. */
function findRuns(bytes: Uint8Array): Runs {
  const runs: Runs["runs"] = [];
  let field = ANY_FIELD;
  let from = 0;
  let end = 0;
  let nextEnd = 0;
  const endPart = (to: number): void => {
    const parts = runs.at(-1)?.parts;
    if (from < to) parts!.push({ from, to, number: parts!.length });
    from = to;
  };
  while (end < bytes.length) {
    let tag = bytes[end];
    if (end + 1 < bytes.length && (tag | bytes[end + 1]) < 128) {
      nextEnd = end + 2 + bytes[end + 1];
    } else {
      const at = endOfVarint(bytes, end);
      tag = varintAt(bytes, end);
      nextEnd = endOfVarint(bytes, at) + varintAt(bytes, at);
    }
    if ((tag & 7) !== SIZED) nextEnd = Infinity;
    if (!(nextEnd <= bytes.length)) break;
    if (runs.length === 0 || tag >>> 3 !== field) {
      endPart(end);
      field = tag >>> 3;
      runs.push({ field, parts: [] });
    } else if (end - from >= PART_SIZE) {
      endPart(end);
    }
    end = nextEnd;
  }
  endPart(end);
  return { runs, end, nextEnd: Number.isFinite(nextEnd) ? nextEnd : end };
}

/** A number that is cut short is read as far as it goes. */
function varintAt(bytes: Uint8Array, at: number): number {
  let value = 0;
  for (let unit = 1; at < bytes.length; at++, unit *= 128) {
    value += (bytes[at] & 127) * unit;
    if (bytes[at] < 128) break;
  }
  return value;
}

function endOfVarint(bytes: Uint8Array, at: number): number {
  while (at < bytes.length && bytes[at] > 127) at++;
  return at + 1;
}
