// A user's program, written against this release. It must never be edited to keep it working.
import assert from "node:assert/strict";
import * as coppice from "../../../mod.ts";

const example = (name: string): string => `${Deno.args[0]}/${name}`;
const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const text = (stream: ReadableStream<Uint8Array>): Promise<string> => new Response(stream).text();
let bytesRead = 0;
const onBytes = (progress: { bytes: number }): void => void (bytesRead = progress.bytes);

// optimize
const treeWarnings: coppice.ReadWarning[] = [];
const sources: coppice.TreeSources = {
  newick: bytes("((sample_1,sample_2),(sample_3,sample_4));"),
  vcf: example("outbreak.vcf"),
};
const tree: coppice.Tree = await coppice.readTree(sources, {
  onWarning: (warning) => treeWarnings.push(warning),
  onProgress: onBytes,
});
assert.deepEqual(treeWarnings.map(({ kind, count }) => [kind, count]), [["samplesNotInTree", 116]]);
const backend: coppice.Backend = await coppice.openBackend("cpu", { threads: 1 });
const optimized: coppice.Optimized = await coppice.optimize(tree, {
  backend,
  onProgress: ({ round, done }: coppice.OptimizeProgress) => assert.ok(round >= 0 && done <= 1),
});
assert.deepEqual(await coppice.scoreTrees([optimized.tree], { backend }), [optimized.score]);
assert.equal(
  (await coppice.scoreMoves(tree, [{ source: 2, destination: 5 }], { backend })).length,
  1,
);
backend.close();
const pipe = new TransformStream<Uint8Array, Uint8Array>();
const [newick] = await Promise.all([text(pipe.readable), coppice.writeTree(tree, pipe.writable)]);
assert.match(newick, /^\(\(sample_1:\d+,/);
await assert.rejects(coppice.optimize(tree, { maxRounds: -1 }), { name: "UsageError" });
await assert.rejects(coppice.readTree({ mat: example("absent.pb") }), { name: "InputError" });

// simplify
const population: coppice.Tables = await coppice.readTables(example("population.trees"), {
  onWarning: (message: string) => assert.fail(message),
});
const { tables }: coppice.Simplified = await coppice.simplify(population, {
  samples: [0, 1],
  onProgress: ({ done }: { done: number }) => assert.ok(done <= 1),
});
for (
  const stream of [coppice.writeTables(tables), coppice.writeTables(tables, { format: "tsz" })]
) {
  assert.equal((await coppice.readTables(stream)).edges.length, tables.edges.length);
}

// blocks
const gvcf = example("sample1.g.vcf");
const fuseOptions: coppice.FuseToVcfOptions = { bands: [20], form: "hail", onProgress: onBytes };
assert.match(await text(coppice.fuseToVcf(gvcf, fuseOptions)), /^##SVCR=/m);
const index: Uint8Array = await coppice.indexBlocks(gvcf);
const found: ReadableStream<coppice.GvcfRecord> = coppice.queryBlocks(gvcf, "chr1:1000", { index });
const { value: record } = await found.getReader().read();
assert.ok(record && record.start <= 1000 && record.end >= 1000);
const stats: coppice.BlockStats = await coppice.blockStats([gvcf], { fuse: true, bands: [20] });
const fused = await Array.fromAsync(coppice.fuseBlocks(gvcf, { bands: [20] }));
assert.equal(fused.length, stats.blocks + stats.calls);

// superstring
const superstring: coppice.MaskedSuperstring = await coppice.computeSuperstring(
  bytes(">\nACGGT\n"),
  {
    k: 3,
    onProgress: ({ stage }: { stage: "counting" | "linking" | "searching" }) => assert.ok(stage),
  },
);
const header: coppice.SuperstringHeader = { dataset: "d", mask: "min-runs" };
assert.match(await text(coppice.writeSuperstring(superstring, header)), /^>.*dataset='d' k=3/);
assert.equal((await coppice.readSuperstring(coppice.writeSuperstring(superstring))).k, 3);

// reads
const messages: string[] = [];
const vcf = (await Deno.readTextFile(gvcf)).replace(/length=\d+/, "length=1");
const reads: coppice.SimulatedRead[] = await Array.fromAsync(
  coppice.simulateReads(example("reference.fa"), {
    vcf: bytes(vcf),
    count: 2,
    onWarning: (message: string) => messages.push(message),
    onProgress: ({ fragments }: { done: number; fragments: number }) => assert.ok(fragments > 0),
  }),
);
assert.equal(reads.length, 4);
assert.match(messages.join(), /right assembly/);
assert.ok(bytesRead > 0);
