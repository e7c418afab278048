import { formatCigar } from "../formats/alignments/record.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { type ResultStream, resultStream } from "../runtime/task.ts";
import type { SimulateOptions } from "./options.ts";
import { type ReadBatch, ReadPipeline } from "./sampling/pipeline.ts";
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
  /** Along the reference, with `=`, `X`, `I` and `D`. Sequencing errors do not show in it. */
  readonly cigar: string;
  /** Per variant that it touches: 0 for a changed base, or the bases gained or lost. */
  readonly variantSizes: number[];
}

/**
 * Reads of a sample, mate after mate, from left to right.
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
    using pipeline = await ReadPipeline.open(reference, options);
    for await (const batch of pipeline.batches({ fastq: [false], truth: undefined })) {
      yield* parseBatch(batch, pipeline.settings.pieces.length);
    }
  }
  return resultStream(reads());
}

/** Reads a batch's FASTQ back, so that these reads cannot differ from those in the files. */
function* parseBatch({ fastq, longNames }: ReadBatch, mates: number): Generator<SimulatedRead> {
  const decoder = new TextDecoder();
  const lines = decoder.decode(fastq[0]).split("\n");
  const wholeNames = decoder.decode(longNames).split("\n").values();
  for (let at = 0; at + 4 < lines.length; at += 4 * mates) {
    const name = lines[at].endsWith("*") ? lines[at].slice(1) : wholeNames.next().value!;
    for (const [i, { cigar, sizes, ...place }] of parseName(name)!.entries()) {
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
