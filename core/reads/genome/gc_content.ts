import { CODE_OF_BYTE } from "../../formats/bases.ts";

const IS_GC = Uint8Array.from(CODE_OF_BYTE, (code) => Number(code === 1 || code === 2));

/** Per position, and for the end, the Gs and Cs before it. */
export function countGcBefore(bases: Uint8Array): Int32Array {
  const counts = new Int32Array(bases.length + 1);
  for (let i = 0; i < bases.length; i++) counts[i + 1] = counts[i] + IS_GC[bases[i]];
  return counts;
}
