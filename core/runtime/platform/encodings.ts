/** Node 22 lacks the methods of `Uint8Array` that do this. */
import { Buffer } from "node:buffer";
import { IS_DENO } from "./host.ts";

export function toHex(bytes: Uint8Array): string {
  return IS_DENO ? bytes.toHex() : Buffer.from(bytes).toString("hex");
}

export function fromHex(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "hex"));
}

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}

export function fromBase64(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "base64"));
}
