// Records a release for the tests in this folder: `deno run -A tests/release/record.ts COMMIT`.
import { checkOut } from "../../bench/baseline.ts";
import { listExports, listFlags, listSummaryFields, workFolder } from "./surface.ts";

/** One file of each format that users store, among the outputs of `COMMAND_LINES`. */
const STORED = [
  ...["tree.pb.gz", "stopped.checkpoint.pb.gz", "1.round", "1.moves", "1.support", "support.nwk"],
  ...["small.trees", "small.tsz", "reference.msfa", "read.model", "1.fq", "1.fq.shard"],
  ...["cohort.vcf.gz", "cohort.vcf.gz.cbi", "query.tsv"],
  ...["1.vcf.gz", "1.vcf.gz.shard", "2.vcf.gz", "2.vcf.gz.shard", "whole.vcf.gz"],
  ...["ambiguous.pb.gz", "labelled.pb.gz", "placed.pb.gz", "2.round", "2.1.moves", "2.2.moves"],
  ...["dense.pb.gz", "dense.round", "dense.moves", "dense.support", "dense.nwk"],
  ...["matrix.nwk", "stopped.checkpoint.nwk", "matrix.support", "matrix.support.nwk"],
  ...["all.nex", "strict.nex", "majority.nwk"],
  ...["1.tsv", "1.tsv.shard", "2.tsv", "2.tsv.shard", "whole.tsv"],
  ...["cohort.vcf.gz.tbi", "hail.vcf.gz", "dense.vcf", "dense.vcf.shard"],
  ...["group1.vcf.gz", "group1.vcf.gz.shard", "group2.vcf.gz", "group2.vcf.gz.shard"],
  ...["small.nodes.txt", "small.edges.txt", "small.sites.txt", "small.mutations.txt"],
  ...["small.individuals.txt", "small.populations.txt", "built.round", "built.moves"],
  ...["mask.txt", "string.txt", "truth.bam", "long.bam", "long.names"],
];

const [commit] = Deno.args;
const target = new URL(`${commit}/`, import.meta.url);
using folder = workFolder();
const root = await checkOut(commit, folder.path(""));
await Deno.mkdir(target, { recursive: true });

const lists = {
  exports: await listExports(root),
  flags: await listFlags(root),
  summaries: await listSummaryFields(root, folder),
};
for (const [name, lines] of Object.entries(lists)) {
  await Deno.writeTextFile(new URL(`${name}.txt`, target), `${lines.join("\n")}\n`);
}

// A run removes its checkpoint when it succeeds, so these are given an output that fails.
const FAILING = [
  "-t examples/outbreak.nwk -v examples/outbreak.vcf -o stopped.nwk",
  "--alignment dense.fa --weights 2:1-9 --effort deep -o stopped.nwk",
];
for (const flags of FAILING) {
  await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", `${root}/cli.ts`, "optimize", ...`${flags} -s 0 -o /dev/full`.split(" ")],
    cwd: folder.path(""),
  }).output();
}

for (const name of STORED) await Deno.copyFile(folder.path(name), new URL(name, target));
