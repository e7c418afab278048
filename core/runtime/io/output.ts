import { ALONE, type Team } from "../threads/team.ts";
import { type BinaryFormat, checkOutputName } from "./check_outputs.ts";
import { type Chunks, encodeText } from "./chunks.ts";
import { type Destination, isGzipPath, isRegularFile } from "./destination.ts";
import { gzip } from "./gzip.ts";
import { OutputFiles } from "./output_files.ts";

/** Content for a destination. If that is a path that ends in `.gz`, the content is compressed. */
export interface Output {
  readonly destination: Destination;
  readonly chunks: Chunks;
  /** The chunks are written as they are, whatever the extension. */
  readonly isEncoded?: boolean;
  /** The binary format of the content, if names can ask for it. See `checkOutputName`. */
  readonly format?: BinaryFormat;
  /** The threads that compress it; by default, one. The bytes do not depend on how many. */
  readonly team?: Team;
}

/** Writes each file under a temporary name, and renames them only once all are whole. */
export async function writeOutputs(
  outputs: readonly Output[],
  signal?: AbortSignal,
): Promise<void> {
  signal?.throwIfAborted();
  for (const output of outputs) checkOutputName(output.destination, output.format);

  using files = new OutputFiles();
  const write = ({ destination, chunks, isEncoded, team = ALONE }: Output): Promise<void> => {
    const isPlain = isEncoded || !isGzipPath(destination);
    return files.write(destination, isPlain ? chunks : gzip(chunks, team), signal);
  };
  const streams: Output[] = [];
  for (const output of outputs) {
    if (await isRegularFile(output.destination)) await write(output);
    else streams.push(output);
  }
  await files.commit();

  // Streams come last, so that a reader who stops early costs no file.
  for (const output of streams) {
    await write(output);
    await files.commit();
  }
}

/** Writes one text, given in parts. */
export function writeText(
  destination: Destination,
  parts: Iterable<string>,
  signal?: AbortSignal,
): Promise<void> {
  return writeOutputs([{ destination, chunks: encodeText(parts) }], signal);
}
