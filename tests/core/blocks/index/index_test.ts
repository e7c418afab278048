import assert from "node:assert/strict";
import { gunzipSync, gzipSync } from "node:zlib";
import { queryRegions } from "../../../../core/blocks/query_blocks.ts";
import { BGZF_EOF_HEX, deflateBlocks } from "../../../../core/runtime/io/bgzf.ts";
import { BgzfCodec } from "../../../../core/runtime/io/bgzf_codec.ts";
import { concatenate } from "../../../../core/runtime/io/chunks.ts";
import { readAll, withInput } from "../../../../core/runtime/io/input.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { fuseToVcf, indexBlocks, queryBlocks, readBlocks } from "../../../../mod.ts";
import { ROOT, scratch } from "../../../support/environment.ts";
import { CONTIGS, randomFuseOptions, randomGvcf } from "../../../support/gvcfs.ts";
import { bytes, checkSeeds, drain, pick, range, text } from "../../../support/properties.ts";

/** BGZF with tiny blocks, so that lines span them. */
function inSmallBlocks(data, size) {
  const blocks = range(Math.ceil(data.length / size)).map((i) =>
    deflateBlocks(data.subarray(i * size, (i + 1) * size))
  );
  return concatenate([...blocks, Uint8Array.fromHex(BGZF_EOF_HEX)]);
}

Deno.test("a query equals a full scan, and reads less", async () => {
  using folder = scratch();
  let rowsRead = 0;
  let rowsHeld = 0;
  await checkSeeds(40, async (random) => {
    const gvcfs = range(1 + random.below(5)).map((i) => bytes(randomGvcf(random, `s${i}`)));
    const vcf = text(await drain(fuseToVcf(gvcfs, randomFuseOptions(random))));
    const saved = bytes(pick(random, [vcf, `\ufeff${vcf.replaceAll("\n", "\r\n")}`]));
    const path = folder.write(
      "a",
      random.next() < 0.5 ? saved : inSmallBlocks(saved, 50 + random.below(300)),
    );
    const index = await indexBlocks(path, { spacing: pick(random, [0, 500]) });
    const all = await Array.fromAsync(readBlocks(path));
    for (const _ of range(10)) {
      const contig = pick(random, Object.keys(CONTIGS));
      const start = random.below(310);
      const end = start + pick(random, [0, 0, 30]);
      const trace = { rowsRead: 0 };
      const found = await Array.fromAsync(
        queryRegions(path, [`${contig}:${start}-${end}`], { index }, trace),
      );
      const sorted = (records) => records.map((record) => JSON.stringify(record)).sort();
      assert.deepEqual(
        sorted(found),
        sorted(all.filter((r) => r.contig === contig && r.start <= end && r.end >= start)),
      );
      rowsRead += trace.rowsRead;
      rowsHeld += vcf.split(`\n${contig}\t`).length - 1;
    }
  });
  assert.ok(rowsRead < rowsHeld / 3, `${rowsRead} of ${rowsHeld}`);
});

Deno.test("an index serves a copy of its file, and refuses a changed one", async () => {
  using folder = scratch();
  const gvcf = await Deno.readTextFile(`${ROOT}examples/sample1.g.vcf`);
  const path = folder.write("a.vcf", gvcf);
  const ask = (index) => Array.fromAsync(queryBlocks(path, "chr1:1,000", { index }));
  await assert.rejects(ask(), /has no index/);
  const index = await indexBlocks(path);
  folder.write("a.vcf.cbi", index);
  await Deno.utime(path, 1, 1);
  assert.equal((await ask()).length, 1);
  const edited = (fields) =>
    bytes(JSON.stringify({ ...JSON.parse(text(gunzipSync(index))), ...fields }));
  await assert.rejects(ask(edited({ version: 2 })), /of version 2/);
  await assert.rejects(ask(edited({ contigs: [{ entries: [[-1]] }] })), /damaged/);
  await assert.rejects(ask(bytes("x")), /not an index of blocks/);
  folder.write("a.vcf", gvcf.replace("0/0", "./."));
  await assert.rejects(ask(), /has changed since it was indexed/);
  await assert.rejects(indexBlocks(folder.write("b.gz", gzipSync(gvcf))), /Compress it with bgzip/);
});

Deno.test("an index of version 1 opens", async () => {
  using folder = scratch();
  const path = folder.write(
    "a.vcf",
    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ts\nc\t5\t.\tA\t.\t.\t.\tEND=9\tGT\t0\n",
  );
  const index = bytes(
    `{"format":"coppice-blocks-index","version":1,"vcf":{"size":73,"modified":0,"crc32":2512764450},"contigs":[{"name":"c","entries":[[5,5,0,48,2]]}]}`,
  );
  const [{ start, end }] = await Array.fromAsync(queryBlocks(path, "c:7", { index }));
  assert.deepEqual([start, end], [5, 9]);
});

Deno.test("BGZF has the same bytes on any number of threads, and damage is noticed", async () => {
  const random = new Random(1);
  const data = Uint8Array.from({ length: 4e6 }, (_, i) => random.below(i < 2e5 ? 256 : 4));
  using one = new BgzfCodec(1);
  using three = new BgzfCodec(3);
  const packed = await drain(one.deflate([data]));
  assert.deepEqual(await drain(three.deflate([data.subarray(0, 7), data.subarray(7)])), packed);
  const unpack = (file) => withInput(file, "x", readAll, { codec: three });
  assert.deepEqual(await unpack(packed), data);
  await assert.rejects(unpack(packed.with(9e5, packed[9e5] ^ 1)), {
    name: "InputError",
    message: /damaged/,
  });
  await assert.rejects(unpack(packed.subarray(0, -28)), {
    name: "InputError",
    message: /truncated/,
  });
});
