import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { concatenate } from "../../../core/runtime/io/chunks.ts";
import { CoppiceError, readTables, readTree } from "../../../mod.ts";
import { bytes, checkSeeds, pick, range, text } from "../../support/properties.ts";
import { BINARY_READERS, TEXT_READERS } from "../../support/readers.ts";

const TOKENS = [
  "",
  "\t",
  "\n",
  ":",
  ",",
  ";",
  ".",
  "-1",
  "0",
  "(",
  ")",
  "'",
  "[",
  "=",
  "|",
  "/",
  "@",
  ">",
  "#",
  "é",
  "NaN",
  "1e9",
  "2147483647",
  "99999999999",
].map(bytes);
const WORDS = [[0, 0, 0, 0], [255, 255, 255, 255], [255, 255, 255, 127], [0, 0, 0, 1], [1, 0, 0, 0]]
  .map((word) => Uint8Array.from(word));

function mutate(random, file, isText) {
  const at = random.below(file.length);
  const splice = (length, part) =>
    concatenate([file.subarray(0, at), part, file.subarray(at + length)]);
  const other = random.below(file.length);
  return pick(random, [
    () => file.with(at, file[at] ^ 1 << random.below(8)),
    () => file.with(at, random.below(256)),
    () => isText ? splice(random.below(3), pick(random, TOKENS)) : splice(4, pick(random, WORDS)),
    () => isText ? splice(random.below(3), pick(random, TOKENS)) : splice(4, pick(random, WORDS)),
    () => splice(random.below(12), file.subarray(other, other + random.below(12))),
    () => file.subarray(0, Math.max(1, at)),
  ])();
}

for (const [name, clean, read] of [...TEXT_READERS, ...BINARY_READERS]) {
  Deno.test(`${name}: a damaged file is read, or refused with a message`, () =>
    checkSeeds(name === ".tsz" ? 40 : 150, async (random) => {
      const isText = typeof clean === "string";
      let file = isText ? bytes(clean) : clean;
      for (const _ of range(1 + random.below(3))) {
        if (file.length > 0) file = mutate(random, file, isText);
      }
      await read(file.slice()).catch((error) => {
        assert.ok(
          error instanceof CoppiceError && !error.message.includes("\n"),
          `${error.stack}\n${isText ? JSON.stringify(text(file)) : ""}`,
        );
      });
    }));
}

Deno.test("data that expands without end is refused", async () => {
  const repeated = (member, times) => concatenate(Array(times).fill(new Uint8Array(member)));
  const zeros = repeated(gzipSync(new Uint8Array(1 << 24)), 600);
  await assert.rejects(readTree({ vcf: zeros }), /expand to 2\d\d MiB, as no real data does/);
  const nested = new Uint8Array(gzipSync(gzipSync(repeated(gzipSync("(a,".repeat(1 << 22)), 600))));
  await assert.rejects(readTree({ newick: nested, vcf: zeros }), /expand to 2\d\d MiB/);
  await assert.rejects(
    readTables(repeated(gzipSync("ab".repeat(1 << 23)), 600)),
    /line 1: the line is longer than 1.0 GiB/,
  );
});
