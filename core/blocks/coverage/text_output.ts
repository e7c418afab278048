import { BGZF_EOF_HEX, deflateBlocks } from "../../runtime/io/bgzf.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type Destination, isGzipPath } from "../../runtime/io/destination.ts";
import type { OutputFile, OutputFiles } from "../../runtime/io/output_files.ts";
import { fromHex } from "../../runtime/platform/encodings.ts";

/** An output that is written beside another, from text that gathers in a writer. */
export class TextOutput {
  /** Without a destination, the text is dropped. A name that ends in `.gz` gives BGZF. */
  static async open(
    files: OutputFiles,
    destination: Destination | undefined,
    text: ByteWriter = new ByteWriter(),
  ): Promise<TextOutput> {
    if (!destination) return new TextOutput(text, undefined, false);
    return new TextOutput(text, await files.open(destination), isGzipPath(destination));
  }

  private constructor(
    private readonly text: ByteWriter,
    private readonly file: OutputFile | undefined,
    private readonly isCompressed: boolean,
  ) {}

  async flush(): Promise<void> {
    const bytes = this.text.take();
    await this.file?.write(this.isCompressed ? deflateBlocks(bytes) : bytes);
  }

  async finish(): Promise<void> {
    await this.flush();
    if (this.isCompressed) await this.file!.write(fromHex(BGZF_EOF_HEX));
  }
}
