/** What the commands need besides `mod.ts`. It is not published as an export, and may change. */
export { MASKS } from "./options.ts";
export { measureMask } from "./superstring.ts";

export { encodeMasked } from "./files/masked_fasta.ts";
