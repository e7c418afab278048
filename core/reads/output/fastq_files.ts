import type { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import { concatenate } from "../../runtime/io/chunks.ts";
import { type Destination, isGzipPath } from "../../runtime/io/destination.ts";
import type { OutputFile, OutputFiles } from "../../runtime/io/output_files.ts";
import type { SimulateOptions } from "../options.ts";
import { FASTQ_GZIP_LEVEL } from "../pipeline/generate.ts";
import type { ReadPipeline } from "../pipeline/pipeline.ts";
import { Shuffler } from "./shuffler.ts";

/** The FASTQ files of a simulation. Shuffled reads are written only once all have been made. */
export class FastqFiles implements Disposable {
  static async open(
    destinations: readonly Destination[],
    outputs: OutputFiles,
    pipeline: ReadPipeline,
    { shuffle, shard }: SimulateOptions,
  ): Promise<FastqFiles> {
    const files: OutputFile[] = [];
    for (const destination of destinations) files.push(await outputs.open(destination));
    const shuffler = shuffle && files.length > 0
      ? new Shuffler(pipeline, files.length, shard)
      : undefined;
    return new FastqFiles(files, destinations.map(isGzipPath), shuffler);
  }

  private constructor(
    private readonly files: readonly OutputFile[],
    private readonly areCompressed: readonly boolean[],
    private readonly shuffler: Shuffler | undefined,
  ) {}

  get areCompressedByJobs(): boolean[] {
    return this.areCompressed.map((isCompressed) => isCompressed && !this.shuffler);
  }

  async add(texts: readonly Uint8Array[]): Promise<void> {
    if (this.shuffler) this.shuffler.add(texts);
    else await this.#write(texts);
  }

  async finish(codec: BgzfCodec, signal?: AbortSignal): Promise<void> {
    const compress = async (text: Uint8Array): Promise<Uint8Array> =>
      concatenate(await Array.fromAsync(codec.deflate([text], undefined, FASTQ_GZIP_LEVEL)));
    for (const texts of this.shuffler?.buckets() ?? []) {
      signal?.throwIfAborted();
      for (const i of texts.keys()) if (this.areCompressed[i]) texts[i] = await compress(texts[i]);
      await this.#write(texts);
    }
  }

  [Symbol.dispose](): void {
    this.shuffler?.[Symbol.dispose]();
  }

  /** All at once, since one program may be reading the files through pipes, in turn. */
  async #write(texts: readonly Uint8Array[]): Promise<void> {
    await Promise.all(this.files.map((file, i) => file.write(texts[i])));
  }
}
