import { quote, UsageError } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import {
  checkVcfOptions,
  encodeGenotypes,
  encodeLocalTree,
  planTableFiles,
  tableOutputs,
} from "../../core/treeseq/internal.ts";
import type { Simplified } from "../../core/treeseq/mod.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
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

const NEWICK_EXTENSION = /\.(?:nwk|newick|nh|tre|tree)(?:\.gz)?$/i;

/** The files that `simplify` was asked for. They are written together, so all appear or none. */
export class SimplifyOutputs {
  readonly #tablePaths: string[] = [];
  readonly #newickPaths: string[] = [];

  constructor(private readonly flags: OutputFlags) {
    const { output = [], newick, vcf, mapNodes } = flags;
    for (const path of output) {
      if (/\.vcf(?:\.gz)?$/i.test(path)) {
        throw new UsageError(`for genotypes, give --vcf ${quote(path)} in place of -o`);
      }
      if (!NEWICK_EXTENSION.test(path)) this.#tablePaths.push(path);
      else if (newick !== undefined) this.#newickPaths.push(path);
      else throw new UsageError(`${path} needs --newick, to say which tree`);
    }
    if (newick !== undefined && this.#newickPaths.length === 0) this.#newickPaths.push("-");
    if (output.length === 0 && newick === undefined && !vcf && !mapNodes) {
      throw new UsageError("give an output: -o, --vcf, --newick or --map-nodes");
    }
    if (vcf) checkVcfOptions(flags);
  }

  check(inputs: readonly string[]): Promise<void> {
    const { vcf, mapNodes, samplesFile } = this.flags;
    const tableFiles = this.#tablePaths
      .flatMap((path) => planTableFiles(path))
      .map((file) => ({ ...file, mayReplace: inputs }));
    return checkCommandOutputs(this.flags, [...tableFiles, ...this.#newickPaths, vcf, mapNodes], [
      ...inputs,
      samplesFile,
    ]);
  }

  /** `samples` has their IDs in the result. */
  write({ tables, nodeMap }: Simplified, samples: Int32Array, { onWarn }: Reporter): Promise<void> {
    const { newick, vcf, mapNodes } = this.flags;
    const outputs = this.#tablePaths.flatMap((path) => tableOutputs(tables, path, { onWarn }));
    for (const destination of this.#newickPaths) {
      outputs.push({ destination, chunks: encodeLocalTree(tables, samples, newick!, { onWarn }) });
    }
    if (vcf) {
      outputs.push({ destination: vcf, chunks: encodeGenotypes(tables, samples, this.flags) });
    }
    if (mapNodes) outputs.push({ destination: mapNodes, chunks: encodeText(mapLines(nodeMap)) });
    return writeOutputs(outputs);
  }
}

function* mapLines(nodeMap: Int32Array): Generator<string> {
  yield "input\toutput\n";
  for (let node = 0; node < nodeMap.length; node++) yield `${node}\t${nodeMap[node]}\n`;
}
