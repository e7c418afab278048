/** Reading the formats that are parsed as one text: NEXUS and TNT's. */
import { lineError, quote } from "../../runtime/errors.ts";
import { type Input, readAll } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import type { Fail } from "./matrix.ts";

const REPLACEMENT = "\ufffd";

/**
 * Their notes and labels are often in some older encoding, which does no harm. Names must pass
 * `checkDecoded`.
 */
export async function readWholeText(input: Input): Promise<string> {
  return new TextDecoder().decode(await readAll(input, LIMITS.text));
}

/** A guess at the encoding of a name could merge it with another. */
export function checkDecoded(name: string, fail: Fail): void {
  if (!name.includes(REPLACEMENT)) return;
  throw fail(`the name ${quote(name)} is not UTF-8. Save the file as UTF-8.`);
}

/** Makes errors that name the line of a place in a text. */
export function failAt(text: string, at: number, file: string): Fail {
  return (problem) => lineError(file, text.slice(0, at).split(/\r\n?|\n/).length, problem);
}
