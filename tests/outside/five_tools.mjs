// Runs each tool on two threads, with files in the working folder. It is the same under Deno and Node.
import * as coppice from "@coppice/coppice";
import { computeSuperstring } from "@coppice/coppice/superstring";
import { createReadStream } from "node:fs";
import process from "node:process";
import { Readable } from "node:stream";

const out = (name) => `${process.argv[2]}/${name}`;
const threads = 2;

const backend = await coppice.openBackend("auto", { threads });
const { tree } = await coppice.optimize(await coppice.readTree({ mat: "t.pb" }), {
  backend,
  effort: "deep",
  iterations: 20,
});
backend.close();
await coppice.writeTree(tree, out("tree.pb"));

const { tables } = await coppice.simplify(await coppice.readTables("p.tsz"), {
  samples: [0, 1, 2, 3],
  recordProvenance: false,
});
await coppice.writeTables(tables, out("small.trees"));
await coppice.writeTables(tables, out("small.txt"));
await coppice.writeGenotypes(tables, out("small.vcf.gz"));

const gvcfs = Array.from({ length: 12 }, (_, i) => `s${i}.vcf`);
await coppice.writeBlocks(gvcfs, out("cohort.vcf.gz"), {
  threads,
  maxMemory: 16 << 20,
  maxOpenFiles: 6,
});
await coppice.densifyBlocks(out("cohort.vcf.gz"), out("dense.vcf"), {
  threads,
  region: "chr1:5000-90000",
});

const copies = Readable.toWeb(createReadStream("copies.fa"));
await coppice.writeSuperstring(
  await computeSuperstring(copies, { k: 31, threads, mask: "min-ones" }),
  out("k.msfa"),
);

await coppice.writeReads("genome.fa", { fastq: out("r.fq.gz"), bam: out("r.bam") }, {
  vcf: "s0.vcf",
  count: 60_000,
  preset: "illumina",
  threads,
});
await coppice.readTables("absent.trees").catch(({ name }) => console.log(name));
