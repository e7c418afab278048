/** The limits that the options are checked against, and that the counting is sized for. */
import { availableMemory } from "../runtime/memory.ts";

export const MAX_K = 127;

/** The highest count that can be asked for. */
export const MAX_COUNT = 0xffff;

const FALLBACK_MEMORY = 4 * 2 ** 30;

/** Four fifths of the machine's, if that may be asked. */
export function defaultMemory(): number {
  const available = availableMemory();
  return available === undefined ? FALLBACK_MEMORY : Math.floor(0.8 * available);
}
