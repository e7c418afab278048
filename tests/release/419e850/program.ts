// A user's program, written against this release. It must never be edited to keep it working.
import assert from "node:assert/strict";
import * as coppice from "../../../mod.ts";

const example = (name: string): string => `${Deno.args[0]}/${name}`;
const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const folder = await Deno.makeTempDir();
const kinds: string[] = [];
const onWarn = ({ kind }: coppice.Warning): void => void kinds.push(kind);

// optimize, place and shards
using backend: coppice.Backend = await coppice.openBackend("auto", { threads: 1 });
const outbreak = { newick: example("outbreak.nwk"), vcf: example("outbreak.vcf") };
const start: coppice.Tree = await coppice.readTree(outbreak, { onWarn });
const { parent, names, condensed, sampleCount, positions, contigs, datatype } = start;
assert.deepEqual([parent.length, condensed.size, sampleCount], [names.length, 0, 120]);
assert.deepEqual([contigs[0].to, datatype], [positions.length, "dna"]);
assert.deepEqual(structuredClone(start).names, names);

const moves: coppice.AppliedMove[] = [];
const optimized: coppice.Optimized = await coppice.optimize(start, {
  backend,
  frozen: coppice.findNodes(start, ["sample_4"]),
  moveRoot: false,
  onMove: (move) => moves.push(move),
});
assert.deepEqual([optimized.startScore, optimized.moves], [154, moves.length]);
assert.deepEqual([optimized.rootMoved, optimized.cladeChanges], [false, 0]);

const placed: coppice.Placed = await coppice.place(optimized.tree, {
  vcf: example("outbreak.new.vcf"),
}, { backend, maxScore: 100 });
const [placement]: readonly coppice.Placement[] = placed.placements;
assert.ok(placement.status === "added" && names.includes(placement.nearest));
await coppice.writePlacements(placed, `${folder}/placements.tsv`);
await coppice.writeTree(placed.tree, `${folder}/tree.pb.gz`, { keepAmbiguity: true, onWarn });

const job = { backend, moves: [] as string[], nextRound: `${folder}/next.round` };
let outcome: coppice.RoundOutcome = await coppice.optimizeInRounds(start, job);
while (!outcome.result) {
  job.moves.push(`${folder}/${outcome.rounds}.moves`);
  await coppice.searchRound(job.nextRound, job.moves.at(-1)!, { shard: { index: 1, count: 1 } });
  await Deno.remove(job.nextRound);
  outcome = await coppice.optimizeInRounds(start, job);
}
assert.deepEqual(outcome.result.tree.names, (await coppice.optimize(start, job)).tree.names);
const shard: coppice.Shard = { index: 1, count: 1 };
await coppice.bootstrapShard(optimized.tree, `${folder}/1.support`, { replicates: 2, shard });
assert.equal((await coppice.joinSupport(optimized.tree, [`${folder}/1.support`])).replicates, 2);

// matrices
const characters: coppice.CharacterOptions = { ordered: "none", weights: "2: 1-3", gaps: "state" };
const matrix = await coppice.readTree({ alignment: example("beetles.nex") }, characters);
const batch: coppice.OptimizedBatch = await coppice.optimizeBatch([matrix], {
  backend,
  effort: "deep",
  iterations: 1,
  starts: 2,
  jackknife: 5,
  consensus: "strict",
  outgroup: ["Outgroup"],
  onSearch: ({ finished, total }) => assert.ok(finished <= total),
});
assert.deepEqual([matrix.datatype, batch.scores.length, batch.replicates], ["standard", 2, 5]);
const fit: coppice.CharacterFit = coppice.characterFit(batch.best.tree);
assert.equal(
  fit.steps.reduce((sum, steps, i) => sum + steps * fit.weights[i], 0),
  batch.best.score,
);
await coppice.writeTrees(batch.trees!, `${folder}/all.nex`);
const majority: coppice.Consensus = await coppice.consensus([`${folder}/all.nex`], {
  rule: "majority",
});
assert.equal(majority.trees, batch.trees!.length);
await assert.rejects(coppice.writeTree(matrix, `${folder}/matrix.pb`), coppice.UsageError);

// simplify
const population = await coppice.readTables(example("population.trees"));
const samples = coppice.nodesOfIndividuals(population, [0, 1]);
const { tables } = await coppice.simplify(population, { samples });
await coppice.writeTables(tables, `${folder}/small.trees`);
await coppice.writeGenotypes(tables, `${folder}/small.vcf`, { contig: "chr1" });
await coppice.writeLocalTree(tables, `${folder}/small.nwk`, { position: 500 });
assert.match(await Deno.readTextFile(`${folder}/small.vcf`), /^chr1\t/m);

// blocks
const gvcfs = [example("sample1.g.vcf"), example("sample2.g.vcf")];
const cohort = `${folder}/cohort.vcf.gz`;
const fused: coppice.BlocksWritten = await coppice.writeBlocks(gvcfs, cohort, { bands: [20] });
assert.ok(fused.blocks.after < fused.blocks.before);
await coppice.writeBlockIndex(cohort, `${cohort}.cbi`);
assert.ok((await coppice.densifyBlocks(cohort, `${folder}/dense.vcf`, { minGq: 20 })).rows > 0);
assert.ok((await coppice.writeCoverage(cohort, {}, { minGq: 20 })).callableBases > 0);

// superstring
const sets = [bytes(">a\nACGgt\n"), bytes(">b\nCGgt\n")];
const difference = await coppice.combineSuperstrings("subtract", sets, { bothStrands: false });
assert.equal((await coppice.superstringStats(difference)).kmers, 1);

// reads
const files: coppice.ReadDestinations = { fastq: `${folder}/r.fq`, bam: `${folder}/truth.bam` };
const written = await coppice.writeReads(example("reference.fa"), files, {
  preset: "illumina",
  count: 50,
});
assert.equal((await coppice.evaluateAlignments(`${folder}/truth.bam`)).correct, written.reads);
const model: coppice.ReadModel = await coppice.learnReadModel(`${folder}/truth.bam`);
await coppice.writeReadModel(model, `${folder}/model.json`);

assert.deepEqual(kinds, []);
await Deno.remove(folder, { recursive: true });
