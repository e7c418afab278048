/** The simplest work on whole columns, on a team. */
import { sharedInts } from "../collections/arena.ts";
import type { Part, Pass, Team } from "./team.ts";

/** These passes are so quick that a shorter part does not repay its thread's start. */
const MIN_PART_SIZE = 1 << 17;

function runOver<Input>(team: Team, pass: Pass<Input>, input: Input, length: number): void {
  team.run(pass, input, team.divide(length, length / MIN_PART_SIZE));
}

/** `column` is in shared memory, and is returned. */
export function fillColumn(team: Team, column: Int32Array, value: number): Int32Array {
  runOver(team, fillParts, { column, value }, column.length);
  return column;
}

/**
 * Zeros in shared memory, for one thread to write over. The system's work on fresh pages takes
 * longer than most loops over them do, so for the first `used` values the team has done that.
 */
export function readyInts(team: Team, length: number, used: number = length): Int32Array {
  const column = sharedInts(length);
  if (team.divide(used).length > 1) fillColumn(team, column.subarray(0, used), 0);
  return column;
}

/** Per place, the value of `column` there; `absent` for a place that it does not have. */
export function gather(
  team: Team,
  column: Int32Array,
  places: Int32Array,
  absent: number,
): Int32Array {
  const output = sharedInts(places.length);
  const input = inSharedMemory({ column, places, absent, output });
  runOver(team, gatherParts, input, places.length);
  return output;
}

function fillParts(
  { column, value }: { column: Int32Array; value: number },
  parts: Iterable<Part>,
): void {
  for (const { from, to } of parts) column.fill(value, from, to);
}

type Gathering = Record<"column" | "places" | "output", Int32Array> & { absent: number };

function gatherParts({ column, places, absent, output }: Gathering, parts: Iterable<Part>): void {
  for (const { from, to } of parts) {
    for (let i = from; i < to; i++) {
      output[i] = places[i] >= 0 && places[i] < column.length ? column[places[i]] : absent;
    }
  }
}

/** The same plain object, with a shared copy of each typed array that is not shared. */
export function inSharedMemory<Value>(value: Value): Value {
  if (value instanceof Int32Array || value instanceof Uint8Array) {
    if (value.buffer instanceof SharedArrayBuffer) return value;
    const buffer = new SharedArrayBuffer(value.byteLength);
    const copy = value instanceof Int32Array ? new Int32Array(buffer) : new Uint8Array(buffer);
    copy.set(value);
    return copy as Value;
  }
  if (value?.constructor !== Object) return value;
  const fields = Object.entries(value).map(([name, field]) => [name, inSharedMemory(field)]);
  return Object.fromEntries(fields);
}

export const COLUMN_PASSES: readonly Pass<never>[] = [fillParts, gatherParts];
