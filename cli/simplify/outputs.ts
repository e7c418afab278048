import { expectFormat } from "../../core/formats/detect.ts";
import { indexedVcfOutputs, vcfIndexPaths } from "../../core/formats/vcf/write.ts";
import { quote, UsageError } from "../../core/runtime/errors.ts";
import { BgzfCodec } from "../../core/runtime/io/bgzf_codec.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { openInput } from "../../core/runtime/io/input.ts";
import { forEachTextLine } from "../../core/runtime/io/lines.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { threadCount } from "../../core/runtime/threads/worker_pool.ts";
import {
  checkVcfOptions,
  encodeGenotypes,
  encodeLocalTree,
  planTableFiles,
  tableOutputs,
} from "../../core/treeseq/internal.ts";
import type { Simplified, VcfPositions } from "../../core/treeseq/mod.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import type { Reporter } from "../shared/reporter.ts";

export interface OutputFlags {
  output?: string[];
  mapNodes?: string;
  vcf?: string;
  contig: string;
  ploidy?: number;
  newick?: number;
  vcfPositions?: VcfPositions;
  sampleNames?: string;
  nameKey?: string;
  threads?: number;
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

  /** `lists` are the other files that are read. */
  check(inputs: readonly string[], lists: readonly (string | undefined)[]): Promise<void> {
    const { vcf, mapNodes, sampleNames } = this.flags;
    const tableFiles = this.#tablePaths
      .flatMap((path) => planTableFiles(path))
      .map((file) => ({ ...file, mayReplace: inputs }));
    const vcfFiles = vcf ? [vcf, ...vcfIndexPaths(vcf)] : [];
    return checkCommandOutputs(this.flags, [
      ...tableFiles,
      ...this.#newickPaths,
      ...vcfFiles,
      mapNodes,
    ], [...inputs, ...lists, sampleNames]);
  }

  /** `samples` has their IDs in the result. */
  async write(
    { tables, nodeMap }: Simplified,
    samples: Int32Array,
    { onWarn }: Reporter,
  ): Promise<void> {
    const { newick, vcf, mapNodes, sampleNames, vcfPositions: positions } = this.flags;
    const names = sampleNames === undefined ? undefined : await readNames(sampleNames);
    const options = { ...this.flags, names, positions, onWarn };
    const outputs = this.#tablePaths.flatMap((path) => tableOutputs(tables, path, { onWarn }));
    for (const destination of this.#newickPaths) {
      outputs.push({ destination, chunks: encodeLocalTree(tables, samples, newick!, options) });
    }
    using codec = new BgzfCodec(threadCount(this.flags.threads));
    if (vcf) {
      const content = encodeGenotypes(tables, samples, options);
      outputs.push(...(await indexedVcfOutputs(vcf, content, codec)).outputs);
    }
    if (mapNodes) outputs.push({ destination: mapNodes, chunks: encodeText(mapLines(nodeMap)) });
    await writeOutputs(outputs);
  }
}

function* mapLines(nodeMap: Int32Array): Generator<string> {
  yield "input\toutput\n";
  for (let node = 0; node < nodeMap.length; node++) yield `${node}\t${nodeMap[node]}\n`;
}

async function readNames(path: string): Promise<string[]> {
  using input = await openInput(path, "the sample names");
  expectFormat(input, "a list of names", "phylip");
  const names: string[] = [];
  await forEachTextLine(input, (text) => {
    if (!text.startsWith("#")) names.push(text.replace(/^"(.*)"$/, "$1"));
  });
  return names;
}
