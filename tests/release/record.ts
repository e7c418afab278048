// Records a release for the tests in this folder: `deno run -A tests/release/record.ts COMMIT`.
import { checkOut } from "../../bench/baseline.ts";
import { listExports, listFlags, listSummaryFields, workFolder } from "./surface.ts";

/** One file of each format that users store, among the outputs of `COMMAND_LINES`. */
const STORED = [
  ...["tree.pb.gz", "stopped.checkpoint.pb.gz", "1.round", "1.moves", "1.support", "support.nwk"],
  ...["small.trees", "small.tsz", "reference.msfa", "read.model", "1.fq", "1.fq.shard"],
  ...["cohort.vcf.gz", "cohort.vcf.gz.cbi", "query.tsv"],
  ...["1.vcf.gz", "1.vcf.gz.shard", "2.vcf.gz", "2.vcf.gz.shard", "whole.vcf.gz"],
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

// A run removes its checkpoint when it succeeds, so this one is given an output that fails.
const failing = "optimize -t examples/outbreak.nwk -v examples/outbreak.vcf -s 0 -o stopped.nwk";
await new Deno.Command(Deno.execPath(), {
  args: ["run", "-A", `${root}/cli.ts`, ...failing.split(" "), "-o", "/dev/full"],
  cwd: folder.path(""),
}).output();

for (const name of STORED) await Deno.copyFile(folder.path(name), new URL(name, target));
