/** What passes between `auto` and the process that holds its device: a line of JSON each. */
import type { GpuUsage } from "../../core/parsimony/backend/backend.ts";
import type { QuickSearches } from "../../core/parsimony/dense/moves/quick_search.ts";
import type { Cycle } from "../searches/searches.ts";

export interface DeviceRequest extends QuickSearches {
  /** Whether the process is to give way to the caller's threads. */
  readonly yieldsCpu: boolean;
}

/** The state after a read-back, or why there will be none. */
export type DeviceReply =
  | (Cycle & { readonly adapter: string; readonly usage: GpuUsage })
  | { readonly refusal: string };

export function encodeMessage(message: DeviceRequest | DeviceReply): Uint8Array {
  const text = JSON.stringify(message, (_, value) => {
    if (!(value instanceof Int32Array || value instanceof Uint8Array)) return value;
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength).toBase64();
    return value instanceof Int32Array ? { ints: bytes } : { bytes };
  });
  return new TextEncoder().encode(`${text}\n`);
}

export function decodeMessage<Message>(line: string): Message {
  return JSON.parse(line, (_, value) => {
    if (value?.ints !== undefined) return new Int32Array(Uint8Array.fromBase64(value.ints).buffer);
    return value?.bytes === undefined ? value : Uint8Array.fromBase64(value.bytes);
  });
}
