import { allTables, TABLE_NAMES, type Tables } from "../../core/formats/tables/tables.ts";
import { formatTextTable } from "../../core/formats/tables/text.ts";
import { quote, UsageError } from "../../core/runtime/errors.ts";
import { encodeText, type Output } from "../../core/runtime/io/output.ts";
import { exportNewick } from "../../core/treeseq/export/newick.ts";
import { exportVcf } from "../../core/treeseq/export/vcf.ts";
import type { Simplified } from "../../core/treeseq/mod.ts";
import { encodeTables } from "../../core/treeseq/read_tables.ts";
import { checkOutputs } from "../shared/output_paths.ts";
import type { Reporter } from "../shared/reporter.ts";

export interface OutputFlags {
  output?: string[];
  mapNodes?: string;
  vcf?: string;
  contig: string;
  ploidy?: number;
  newick?: number;
  samplesFile?: string;
  json?: boolean;
}

type Content = (result: Simplified, samples: Int32Array) => Output["chunks"];

const TEXT = /\.(?:txt|tsv)(?:\.gz)?$/i, NEWICK = /\.(?:nwk|newick|nh|tre|tree)(?:\.gz)?$/i;

/** Checks the output paths, and returns what makes their contents from the result. */
export async function planOutputs(
  inputs: readonly string[],
  flags: OutputFlags,
  reporter: Reporter,
): Promise<(result: Simplified, samples: Int32Array) => Output[]> {
  const { newick, output = [] } = flags;
  const tableFiles: [string, Content][] = [], others: [string, Content][] = [];
  const tree: Content = ({ tables }, samples) => {
    const { text, roots } = exportNewick(tables, samples, newick!);
    if (roots > 1) {
      reporter.warn(`the tree at ${newick} has ${roots} roots; one more node joins them`);
    }
    return encodeText(text);
  };
  for (const path of output) {
    if (NEWICK.test(path)) {
      if (newick === undefined) throw new UsageError(`${path} needs --newick, to say which tree`);
      others.push([path, tree]);
    } else if (TEXT.test(path)) {
      TABLE_NAMES.forEach((name, i) =>
        tableFiles.push([path.replace(TEXT, `.${name}$&`), ({ tables }) => {
          if (i === 0) warnOfLosses(tables, reporter);
          return encodeText(formatTextTable(allTables(tables)[i]));
        }])
      );
    } else if (/\.[bv]cf(?:\.gz)?$/i.test(path)) {
      throw new UsageError(`for genotypes, give --vcf ${quote(path)} in place of -o`);
    } else {
      const format = /\.tsz$/i.test(path) ? "tsz" : "trees";
      tableFiles.push([path, ({ tables }) => encodeTables(tables, format)]);
    }
  }
  if (newick !== undefined && others.length === 0) others.push(["-", tree]);
  if (flags.vcf) {
    others.push([
      flags.vcf,
      ({ tables }, samples) => encodeText(exportVcf(tables, samples, flags)),
    ]);
  }
  if (flags.mapNodes) others.push([flags.mapNodes, ({ nodeMap }) => encodeText(mapLines(nodeMap))]);
  const all = [...tableFiles, ...others];
  if (all.length === 0) throw new UsageError("give an output: -o, --vcf, --newick or --map-nodes");
  await checkOutputs(all.map(([path]) => path), {
    json: flags.json,
    inputs: [...inputs, flags.samplesFile],
    mayReplace: { inputs, outputs: tableFiles.map(([path]) => path) },
  });
  return (result, samples) =>
    all.map(([path, content]) => ({ path, chunks: content(result, samples) }));
}

function* mapLines(nodeMap: Int32Array): Generator<string> {
  yield "input\toutput\n";
  for (let node = 0; node < nodeMap.length; node++) yield `${node}\t${nodeMap[node]}\n`;
}

function warnOfLosses(tables: Tables, reporter: Reporter): void {
  const lost = Object.entries({
    "the sequence length": !tables.edges.columns.right.includes(tables.sequenceLength),
    "schemas": tables.metadataSchema || allTables(tables).some((table) => table.metadataSchema),
    "top-level metadata": tables.metadata.length > 0,
    "time units": tables.timeUnits !== "unknown",
    "the reference sequence": tables.referenceSequence,
  }).filter(([, isThere]) => isThere).map(([part]) => part);
  if (lost.length > 0) reporter.warn(`text tables cannot hold ${lost.join(", ")}`);
}
