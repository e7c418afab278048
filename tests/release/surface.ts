// Lists what programs and scripts can depend on in a checkout: exports, flags and summary fields.
// Each list is flat text, so that a release's list must simply be a subset of today's.
import { finish, ROOT, scratch } from "../support/environment.ts";
import { matOf } from "../support/mats.ts";
import { CROWDED_VCF, DENSE_ALIGNMENT, LABELLED_TREE, SEGMENTS_VCF } from "./inputs.ts";

/** The recorded releases, from the first on. */
export const RELEASES = ["61de9a8", "419e850"];

const TREE = "-t examples/outbreak.nwk -v examples/outbreak.vcf";
const GVCFS = "examples/sample1.g.vcf examples/sample2.g.vcf";
const READS = "reads simulate -r examples/reference.fa -v examples/sample1.g.vcf";
const MATRIX = "--alignment examples/beetles.nex";
const PLACE = "place -i tree.pb.gz -v examples/outbreak.new.vcf";

/** Every command, and each mode that has a summary of its own. Later lines use earlier outputs. */
export const COMMAND_LINES = [
  `optimize ${TREE} -o tree.pb.gz`,
  `optimize ${TREE} -o rooted.nwk --outgroup sample_1 --bootstrap 2`,
  `optimize ${TREE} -o unused.pb --next-round 1.round`,
  "score -i tree.pb.gz",
  "score -i tree.pb.gz --per-site",
  "score -t two.nwk -v examples/outbreak.vcf",
  "score -t three-leaves.nwk -v examples/outbreak.vcf",
  "devices",
  "simplify examples/population.trees --samples 4,8,15 -o small.trees -o small.tsz",
  `blocks fuse ${GVCFS} -b 20 --region chr1:1-1500 -o cohort.vcf.gz`,
  `blocks fuse ${GVCFS} -b 20 --shard 1/2 -o 1.vcf.gz`,
  `blocks fuse ${GVCFS} -b 20 --shard 2/2 -o 2.vcf.gz`,
  "blocks index cohort.vcf.gz",
  "blocks query cohort.vcf.gz chr1:1000 -o query.tsv",
  "blocks stats cohort.vcf.gz -b 30",
  "superstring compute examples/reference.fa -k 9 -o reference.msfa",
  "superstring compute examples/reference.fa -k 9 --sweep 0,16",
  "superstring verify reference.msfa examples/reference.fa",
  "superstring maskopt reference.msfa -o max-ones.msfa",
  "superstring lowerbound examples/reference.fa -k 9",
  "superstring stats reference.msfa",
  "superstring ms2mssep reference.msfa -m mask.txt -s string.txt",
  "superstring mssep2ms -m mask.txt -s string.txt -o joined.msfa",
  "superstring ms2spss reference.msfa -o runs.fa",
  "superstring spss2ms runs.fa -k 9 -o runs.msfa",
  `${READS} -n 20 -l 20 -o reads.fq --bam truth.bam`,
  `${READS} -n 4 -l 20 --shard 1/1 -o 1.fq`,
  "reads model truth.bam -o read.model",
  "reads evaluate truth.bam",
  "shards join 1.vcf.gz 2.vcf.gz -o whole.vcf.gz",
  "shards search 1.round --shard 1/1 -o 1.moves",
  "shards bootstrap -i tree.pb.gz --replicates 4 --shard 1/1 -o 1.support",
  "shards support -i tree.pb.gz 1.support -o support.nwk",

  "optimize -v segments.vcf --keep-ambiguity -o ambiguous.pb.gz",
  "optimize -i labelled.pb -o labelled.pb.gz",
  `optimize ${TREE} -o unused.pb --next-round 2.round --moves 1.moves`,
  "shards search 2.round --shard 1/2 -o 2.1.moves",
  "shards search 2.round --shard 2/2 -o 2.2.moves",
  "optimize -v examples/outbreak.vcf -o unused.pb --next-round built.round",
  "shards search built.round --shard 1/1 -o built.moves",
  "optimize --alignment dense.fa -o dense.pb.gz",
  "optimize --alignment dense.fa -o unused.pb --next-round dense.round",
  "shards search dense.round --shard 1/1 -o dense.moves",
  "shards bootstrap -i dense.pb.gz --replicates 4 --jackknife --shard 1/1 -o dense.support",
  "shards support -i dense.pb.gz dense.support -o dense.nwk",
  `optimize ${MATRIX} --bootstrap 2 -o matrix.nwk --all-trees all.nex --consensus strict.nex`,
  `score ${MATRIX} -t matrix.nwk`,
  `shards bootstrap ${MATRIX} -t matrix.nwk --replicates 4 --shard 1/1 -o matrix.support`,
  `shards support ${MATRIX} -t matrix.nwk matrix.support -o matrix.support.nwk`,
  "consensus all.nex --rule majority -o majority.nwk",
  `${PLACE} -o placed.pb.gz --table placements.tsv`,
  `${PLACE} --no-add --shard 1/2 --table 1.tsv`,
  `${PLACE} --no-add --shard 2/2 --table 2.tsv`,
  "shards join 1.tsv 2.tsv -o whole.tsv",
  "simplify small.trees -o small.txt --vcf small.vcf",
  `blocks fuse ${GVCFS} -b 20 --region chr1:1-1500 --form hail -o hail.vcf.gz`,
  `blocks fuse ${GVCFS} -b 20 --region chr1:1-1500 --group 1/2 -o group1.vcf.gz`,
  `blocks fuse ${GVCFS} -b 20 --region chr1:1-1500 --group 2/2 -o group2.vcf.gz`,
  "blocks densify cohort.vcf.gz --shard 1/1 -o dense.vcf",
  "blocks coverage cohort.vcf.gz --min-gq 20 -o callable.bed",
  "superstring union reference.msfa max-ones.msfa -o union.msfa",
  "superstring intersect reference.msfa max-ones.msfa -o intersection.msfa",
  "superstring subtract reference.msfa max-ones.msfa -o difference.msfa",
  `reads simulate -r examples/reference.fa -v crowded.vcf --single -n 2 -l 500 -o long.fq --bam long.bam --long-names long.names`,
  "reads evaluate long.bam --long-names long.names",
];

/** Runs Deno, which must succeed, and returns what it prints. */
async function deno(cwd, ...args) {
  const options = { args, cwd, stdin: "null", stdout: "piped", stderr: "piped" };
  const { code, stdout, stderr } = await finish(new Deno.Command(Deno.execPath(), options).spawn());
  if (code !== 0) throw new Error(`deno ${args.join(" ")}: exit ${code}\n${stderr}`);
  return stdout;
}

/** A folder with the inputs of `COMMAND_LINES`. */
export function workFolder() {
  const folder = scratch();
  Deno.symlinkSync(`${ROOT}examples`, folder.path("examples"));
  folder.write("two.nwk", Deno.readTextFileSync(`${ROOT}examples/outbreak.nwk`).repeat(2));
  folder.write("three-leaves.nwk", "((sample_1,sample_2),sample_3);\n");
  folder.write("segments.vcf", SEGMENTS_VCF);
  folder.write("labelled.pb", matOf(LABELLED_TREE));
  folder.write("crowded.vcf", CROWDED_VCF);
  folder.write("dense.fa", DENSE_ALIGNMENT);
  return folder;
}

/** Runs each command line in `folder`, and lists the path of every field of its summary. */
export async function listSummaryFields(root, folder) {
  const fields = [];
  for (const line of COMMAND_LINES) {
    const args = [...line.split(" "), "--json", "-T", "1"];
    const summary = JSON.parse(await deno(folder.path(""), "run", "-A", `${root}/cli.ts`, ...args));
    // The fields within these depend on the machine's adapter.
    if (line === "devices") {
      summary.adapter = null;
      summary.checks = summary.checks.map(({ gpuSeconds: _, agrees: __, ...check }) => check);
    }
    fields.push(...fieldPaths(summary, "").map((path) => `${line}: ${path}`));
  }
  return [...new Set(fields)];
}

function fieldPaths(value, path) {
  if (Array.isArray(value)) {
    return [
      path,
      ...value.flatMap((item) => fieldPaths(item, `${path}[]`)),
    ];
  }
  if (typeof value !== "object" || value === null) return [`${path} ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldPaths(item, `${path}.${key}`));
}

/** Lists every command with its flags, hidden ones too, their short forms and their choices. */
export async function listFlags(root) {
  // Commander holds the definitions. The script takes the program in place of running it.
  const script = `
    import { Command } from "commander";
    import { main } from "./cli/main.ts";
    let program;
    Command.prototype.parseAsync = function () { program = this; };
    function print(command, path) {
      console.log(path);
      for (const { long, short, required, argChoices = [] } of command.options) {
        const value = required ? " <value>" : "";
        for (const flag of [long, short].filter(Boolean)) {
          console.log(path + " " + flag + value);
          for (const choice of argChoices) console.log(path + " " + flag + " " + choice);
        }
      }
      for (const child of command.commands) print(child, path + " " + child.name());
    }
    await main([]);
    for (const name of program.commands.map((command) => command.name())) {
      await main([name]);
      print(program, "coppice");
    }`;
  return [...new Set((await deno(root, "eval", script)).trimEnd().split("\n"))];
}

/** Lists each export path's values and types, with the members of the types and classes. */
export async function listExports(root) {
  const { exports } = JSON.parse(await Deno.readTextFile(`${root}/deno.json`));
  const lines = [];
  for (const [path, file] of Object.entries(exports)) {
    lines.push(`${path} is ${file}`);
    const [{ symbols }] = Object.values(JSON.parse(await deno(root, "doc", "--json", file)).nodes);
    for (const { name, declarations } of symbols) {
      lines.push(`${path} ${name}`);
      // The root path has all the others' exports, so it alone lists their members.
      if (path !== ".") continue;
      for (const { def } of declarations) {
        lines.push(...membersOf(def, symbols).map((member) => `${path} ${name}.${member}`));
      }
    }
  }
  return [...new Set(lines)];
}

/** Inherited members count, so that one may move into a base type. */
function membersOf(definition, symbols) {
  const own = [...definition.properties ?? [], ...definition.methods ?? []];
  const bases = Array.isArray(definition.extends) ? definition.extends : [];
  const inherited = bases.flatMap(({ value }) => {
    const base = symbols.find(({ name }) => name === value.typeName);
    return base ? membersOf(base.declarations[0].def, symbols) : [];
  });
  return [...own.filter(isPublic).map(({ name }) => name), ...inherited];
}

function isPublic({ jsDoc }) {
  return !jsDoc?.tags?.some(({ kind }) => kind === "internal");
}
