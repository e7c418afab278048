/** The checks that all of a superstring's formats share. */
import { CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { excerpt, SPACE } from "../../runtime/io/lines.ts";
import { optionError } from "../../runtime/options.ts";
import { MAX_K } from "../limits.ts";
import { checkK } from "../options.ts";
import { type MaskedSuperstring, UNMARKED } from "../superstring.ts";

/** Appends a part of a line as it is, less its blanks. */
export function appendBases(
  out: ByteWriter,
  bytes: Uint8Array,
  from: number,
  to: number,
  file: string,
  line: number,
): void {
  const letters = out.reserve(to - from);
  for (let i = from; i < to; i++) {
    if (CODE_OF_BYTE[bytes[i]] !== NOT_A_BASE) letters[out.length++] = bytes[i];
    else if (bytes[i] > SPACE) {
      const letter = quote(excerpt(bytes, i, i + 1));
      throw lineError(
        file,
        line,
        `${letter} cannot be in a superstring, which has only A, C, G and T.`,
      );
    }
  }
}

/** The last k - 1 letters start no k-mer, and so are unmarked. That tells k, if it is not given. */
export function checkedSuperstring(
  name: string,
  letters: Uint8Array,
  stated: { k?: number; bothStrands?: boolean },
): MaskedSuperstring {
  const { k: givenK, bothStrands = true } = stated;
  const lastMarked = letters.findLastIndex((letter) => (letter & UNMARKED) === 0);
  if (lastMarked < 0) throw new InputError(`${name}: there is no k-mer.`);
  const tail = letters.length - lastMarked;
  if (givenK === undefined && tail > MAX_K) {
    throw optionError(
      (option) => `${name}: k cannot be told from the end of the mask. Give ${option("k")}.`,
      InputError,
    );
  }

  const k = givenK ?? tail;
  checkK(k);
  if (tail < k) {
    throw new InputError(
      `${name}: the last ${k - 1} letters must be unmarked, in lower case. ` +
        "Is the file truncated, or k another?",
    );
  }
  const assumed = (["k", "bothStrands"] as const).filter((key) => stated[key] === undefined);
  return { letters, k, bothStrands, ...assumed.length > 0 ? { assumed } : {} };
}
