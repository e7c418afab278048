import { formatCigar } from "../formats/alignments/record.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { type ResultStream, resultStream } from "../runtime/task.ts";
import { checkSimulateOptions, type SimulateOptions } from "./options.ts";
import { Shuffler } from "./output/shuffler.ts";
import type { ReadOutputs } from "./pipeline/generate.ts";
import { ReadPipeline } from "./pipeline/pipeline.ts";
import { chooseModel } from "./sequencer/instrument.ts";
import { parseName } from "./truth/read_names.ts";

/** One read as it was sequenced, and its true alignment. */
export interface SimulatedRead {
  /** The same for both mates. It holds their truth, and is never cut. */
  readonly name: string;
  /** 1 or 2. */
  readonly mate: number;
  /** Its bases, errors included. */
  readonly sequence: string;
  /** As in FASTQ. */
  readonly qualities: string;
  /** The contig's name. */
  readonly contig: string;
  /** The chromosome copy, from 0. */
  readonly copy: number;
  /** Whether it is of the reverse strand. */
  readonly isReverse: boolean;
  /** Its first position on the contig, from 1; within an insertion, the first after that. */
  readonly position: number;
  /**
   * Along the reference, with `=`, `X`, `I` and `D`. Insertion and deletion errors show in it, and
   * substitutions do not. `S` is an adapter, or a part that lies beyond a junction.
   */
  readonly cigar: string;
  /** Per variant that it touches: 0 for a changed base, or the bases gained or lost. */
  readonly variantSizes: number[];
}

/**
 * Reads of a sample, mate after mate, and roughly from left to right unless they are shuffled.
 *
 * @example
 * ```ts
 * import { simulateReads } from "@coppice/coppice/reads";
 *
 * const options = { vcf: "examples/sample1.g.vcf", count: 2 };
 * for await (const read of simulateReads("examples/reference.fa", options)) {
 *   console.log(read.mate, read.position, read.cigar);
 * }
 * ```
 */
export function simulateReads(
  reference: DataSource,
  options: SimulateOptions = {},
): ResultStream<SimulatedRead> {
  async function* reads(): AsyncGenerator<SimulatedRead> {
    checkSimulateOptions(options);
    const { shard, shuffle } = options;
    using pipeline = await ReadPipeline.open(reference, await chooseModel(options), options);
    using shuffler = shuffle ? new Shuffler(pipeline, 1, shard) : undefined;
    const outputs: ReadOutputs = { fastq: [false], truth: undefined, longNames: "whole" };
    for await (const { fastq } of pipeline.batches(outputs, shuffle ? undefined : shard)) {
      if (shuffler) shuffler.add(fastq);
      else yield* parseFastq(fastq[0], pipeline.mates);
    }
    for (const [text] of shuffler?.buckets() ?? []) yield* parseFastq(text, pipeline.mates);
  }
  return resultStream(reads());
}

/** Reads a batch's FASTQ back, so that these reads cannot differ from those in the files. */
function* parseFastq(text: Uint8Array, mates: number): Generator<SimulatedRead> {
  const lines = new TextDecoder().decode(text).split("\n");
  for (let at = 0; at + 4 < lines.length; at += 4 * mates) {
    const name = lines[at].slice(1);
    for (const [i, { cigar, sizes, supplements: _, ...place }] of parseName(name)!.entries()) {
      const [, sequence, , qualities] = lines.slice(at + 4 * i, at + 4 * i + 4);
      yield {
        name,
        mate: i + 1,
        sequence,
        qualities,
        ...place,
        cigar: formatCigar(cigar),
        variantSizes: sizes,
      };
    }
  }
}
