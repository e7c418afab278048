import assert from "node:assert/strict";
import { concatenateVcfs } from "../../../../core/formats/vcf/concatenate.ts";
import { columnLine } from "../../../../core/formats/vcf/header.ts";
import { BgzfCodec } from "../../../../core/runtime/io/bgzf_codec.ts";
import { readBlocks } from "../../../../mod.ts";
import { scratch } from "../../../support/environment.ts";
import { bytes, checkSeeds, pick, range } from "../../../support/properties.ts";

Deno.test("a query through the index finds the block over a locus, however many windows it spans", () =>
  checkSeeds(10, async (random) => {
    using folder = scratch();
    using codec = new BgzfCodec(1);
    const blocks = [];
    for (let start = 1; blocks.length < 40; start = blocks.at(-1)[1] + 1) {
      blocks.push([start, start + random.below(pick(random, [10, 20_000, 300_000]))]);
    }
    const lines = [
      "##fileformat=VCFv4.2",
      columnLine(["s"]),
      ...blocks.map(([start, end]) => `chr\t${start}\t.\tA\t<*>\t.\t.\tEND=${end}\tGT:GQ\t0/0:30`),
    ];
    const path = folder.path("a.g.vcf.gz");
    await concatenateVcfs([bytes(`${lines.join("\n")}\n`)], path, { codec });
    assert.ok(folder.list().includes("a.g.vcf.gz.tbi"));

    for (const [start, end] of range(10).map(() => pick(random, blocks))) {
      const locus = start + random.below(end - start + 1);
      const records = readBlocks(path, { region: `chr:${locus}-${locus}`, threads: 1 });
      const found = await Array.fromAsync(records, (record) => [record.start, record.end]);
      assert.deepEqual(found, [[start, end]]);
    }
  }));
