import { ALT, END_KEY, FORMAT, REF, SAMPLES, type VcfRecord } from "../formats/vcf/reader.ts";
import { sameBytes } from "../runtime/io/lines.ts";

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);
/** The ALT columns of a block. */
const BLOCK_ALTS = ["<NON_REF>", "<*>", ".", "<X>"].map(ascii);
const COLON = 58, DIGIT_1 = 49, DIGIT_9 = 57, G = 71, T = 84;

/** The last position that a record covers. */
export function endOf(record: VcfRecord): number {
  const end = record.infoCount(END_KEY), { position, starts } = record;
  const refLength = starts[ALT] - starts[REF] - 1;
  if (refLength === 0) throw record.error("REF is empty.");
  if (starts[ALT + 1] - starts[ALT] === 1) throw record.error('ALT is empty. Write "." for none.');
  if (end < 0) return position + refLength - 1;
  if (end < position) throw record.error(`END is ${end}, which is before POS, ${position}.`);
  return end;
}

/** Whether a single-sample record is a reference block: no real ALT, and none in its genotype. */
export function isBlock({ bytes, starts, end }: VcfRecord): boolean {
  let known = 0;
  while (
    !sameBytes(
      bytes,
      starts[ALT],
      starts[ALT + 1] - 1,
      BLOCK_ALTS[known],
      0,
      BLOCK_ALTS[known].length,
    )
  ) {
    if (++known === BLOCK_ALTS.length) return false;
  }
  if (bytes[starts[FORMAT]] !== G || bytes[starts[FORMAT] + 1] !== T) return true;
  for (let i = starts[SAMPLES]; i < end && bytes[i] !== COLON; i++) {
    if (bytes[i] >= DIGIT_1 && bytes[i] <= DIGIT_9) return false;
  }
  return true;
}
