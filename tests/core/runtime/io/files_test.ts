import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, gunzipSync, gzipSync } from "node:zlib";
import { checkOutputs } from "../../../../core/runtime/io/check_outputs.ts";
import { readAll, withInput } from "../../../../core/runtime/io/input.ts";
import { forEachLine } from "../../../../core/runtime/io/lines.ts";
import { writeOutputs } from "../../../../core/runtime/io/output.ts";
import { scratch } from "../../../support/environment.ts";
import { bytes } from "../../../support/properties.ts";

const textOf = async (source) => new TextDecoder().decode(await withInput(source, "data", readAll));

function bgzfBlock(text) {
  const body = deflateRawSync(text);
  const block = Buffer.alloc(26 + body.length);
  block.write("1f8b08040000000000ff060042430200", "hex");
  block.writeUInt16LE(block.length - 1, 16);
  block.set(body, 18);
  block.writeUInt32LE(text ? crc32(text) : 0, block.length - 8);
  block.writeUInt32LE(text.length, block.length - 4);
  return block;
}

const COMPRESSED = {
  gzip: gzipSync("one two\n"),
  "gzip twice": gzipSync(gzipSync("one two\n")),
  BGZF: Buffer.concat(["one ", "two\n", ""].map(bgzfBlock)),
  xz: Buffer.from(
    "fd377a585a000004e6d6b4460200210116000000742fe5a30100076f6e652074776f0a00eb51e7b43457f96d00012008bb19d9bb1fb6f37d010000000004595a",
    "hex",
  ),
};

for (const [format, whole] of Object.entries(COMPRESSED)) {
  Deno.test(`${format} is read, and refused if it is cut anywhere`, async () => {
    assert.equal(await textOf(whole), "one two\n");
    for (let length = 6; length < whole.length; length++) {
      await assert.rejects(textOf(whole.subarray(0, length)), /truncated or damaged/, `${length}`);
    }
  });
}

Deno.test("lines keep their numbers wherever the chunks end", async () => {
  const text = bytes("a\r\n\r\nbc \rd\n\n\re");
  for (let cut = 0; cut <= text.length; cut++) {
    const lines = [];
    const chunks = [text.subarray(0, cut), text.subarray(cut)];
    await forEachLine({ chunks }, (data, from, to, number) => {
      lines.push(`${number} ${String.fromCharCode(...data.subarray(from, to))}`);
    });
    assert.deepEqual(lines, ["1 a", "3 bc", "4 d", "7 e"]);
  }
});

Deno.test("if one output fails, no file changes and nothing is left behind", async () => {
  using folder = scratch();
  const first = folder.write("first", "old");
  const second = folder.write("second.gz", "old");
  function* failing() {
    yield bytes("part");
    throw new Error("no space");
  }
  await assert.rejects(
    writeOutputs([{ destination: first, chunks: [bytes("new")] }, {
      destination: second,
      chunks: failing(),
    }]),
    /no space/,
  );
  assert.deepEqual(folder.list(), ["first", "second.gz"]);
  assert.deepEqual([await textOf(first), await textOf(second)], ["old", "old"]);
});

Deno.test("an output follows a link, keeps its mode, and is compressed by its name", async () => {
  using folder = scratch();
  const target = folder.write("target", "old");
  const link = folder.path("link.gz");
  await Deno.chmod(target, 0o600);
  await Deno.symlink(target, link);
  await writeOutputs([{ destination: link, chunks: [bytes("new")] }]);
  assert.equal(String(gunzipSync(await Deno.readFile(target))), "new");
  assert.equal((await Deno.stat(target)).mode & 0o777, 0o600);
  assert.ok((await Deno.lstat(link)).isSymlink);
});

Deno.test("an unwritable output is found without writing anything", async () => {
  using folder = scratch();
  await checkOutputs([folder.path("new")], []);
  await assert.rejects(checkOutputs([folder.path("absent/new")], []), /its folder does not exist/);
  await assert.rejects(checkOutputs([folder.path("")], []), /it is a folder/);
  assert.deepEqual(folder.list(), []);
});

Deno.test("a .gz is one gzip member, with the same bytes on any number of threads", async () => {
  using folder = scratch();
  const line = (i) => `${i * i}\n`;
  for (const lines of [0, 1, 300_000]) {
    const content = bytes(Array.from({ length: lines }, (_, i) => line(i)).join(""));
    const [alone, shared] = await Array.fromAsync([1, 3], async (threads) => {
      const destination = folder.path(`${threads}.gz`);
      const chunks = [content.subarray(0, 5), new Uint8Array(0), content.subarray(5)];
      await writeOutputs([{ destination, chunks, threads }]);
      return await Deno.readFile(destination);
    });
    assert.ok(Buffer.from(alone).equals(shared));
    // Unlike zlib's own reader, this one refuses a second member.
    const stream = ReadableStream.from([alone]).pipeThrough(new DecompressionStream("gzip"));
    assert.ok(Buffer.from(await new Response(stream).bytes()).equals(content));
  }
});
