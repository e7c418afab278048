import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { readTreeFile } from "../../../core/formats/tree_file.ts";
import { withInput } from "../../../core/runtime/io/input.ts";
import { scratch } from "../../support/environment.ts";
import { bytes } from "../../support/properties.ts";
import { BINARY_READERS, TEXT_READERS } from "../../support/readers.ts";

const utf16 = (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le"));
const FORMS = {
  "a byte-order mark": (text) => bytes(`\ufeff${text}`),
  "UTF-16": utf16,
  "UTF-16, big-endian": (text) => new Uint8Array(Buffer.from(utf16(text)).swap16()),
  "CRLF": (text) => bytes(text.replaceAll("\n", "\r\n")),
  "CR": (text) => bytes(text.replaceAll("\n", "\r")),
  "no final newline": (text) => bytes(text.trimEnd()),
  "blank lines": (text) => bytes(`\n${text.replaceAll("\n", "\n\n")} \n`),
  "trailing blanks": (text) => bytes(text.replaceAll("\n", " \t\n")),
  "spaces for tabs": (text) => bytes(text.replaceAll("\t", "  ")),
  "spaces for tabs below the header": (text) =>
    bytes(text.replace(/^\d.*/gm, (line) => line.replaceAll("\t", " "))),
  "gzip twice": (text) => new Uint8Array(gzipSync(gzipSync(text))),
};

for (const [name, clean, read, ignoresCase] of TEXT_READERS) {
  Deno.test(`${name}: every way of saving it gives the clean file's result`, async () => {
    using folder = scratch();
    const expected = await read(bytes(clean));
    for (const [form, save] of Object.entries(FORMS)) {
      const found = await read(folder.write("a file.txt", save(clean))).catch((error) =>
        error.message
      );
      assert.deepEqual(found, expected, `${form}: ${found}`);
    }
    const lower = clean.replace(/(?<=^|\t|,)[ACGTN]+(?=$|\t|,)/gm, (bases) => bases.toLowerCase())
      .replace("begin trees", "BEGIN TREES");
    if (ignoresCase) assert.deepEqual(await read(bytes(lower)), expected);
  });
}

Deno.test("a file of the wrong kind is named for what it is", async () => {
  const fileOf = (name) => BINARY_READERS.find(([own]) => own === name)[1];
  for (const [name, , read] of TEXT_READERS.filter(([name]) => !/table|SAM|model/.test(name))) {
    await assert.rejects(
      read(new Uint8Array(gzipSync(fileOf("BAM")))),
      /this is a BAM file; .* is needed here/,
      name,
    );
    await assert.rejects(
      read(fileOf(".trees")),
      /this is a tree sequence; .* is needed here/,
      name,
    );
  }
});

Deno.test("a NEXUS file gives its trees, under their translated names", async () => {
  const read = (text) => withInput(bytes(text), "x", readTreeFile);
  const nexus =
    `#nexus [a; comment]\nBegin taxa; taxlabels 'tree = x' b; End;\nBEGIN TREES;\n Translate\n 1 'it''s; a',\n 2 b\n;\n` +
    "tree 'one=1' [&lnP=-1] = [&U] (1[&x={1,2}]:0.1,2,c);\nTREE * two=(2,(1,c));\nEnd;";
  assert.deepEqual((await read(nexus)).map(({ names }) => names), [["", "it's; a", "b", "c"], [
    "",
    "b",
    "",
    "it's; a",
    "c",
  ]]);
  await assert.rejects(
    read("#NEXUS\nbegin data; matrix a ACGT; end;"),
    /a NEXUS file without a tree/,
  );
  await assert.rejects(
    read("#NEXUS\nbegin trees;\ntree t = ((a,b),c"),
    /line 3, column \d+: unbalanced/,
  );
});
