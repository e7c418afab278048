/**
 * A gzip file of one member, which is all that some readers take, on several threads. Its content
 * is deflated in parts that each end on a byte, so that they can be joined.
 */
import { constants, crc32, deflateRawSync } from "node:zlib";
import { fromHex } from "../platform/encodings.ts";
import { producer, Production } from "../threads/produce.ts";
import type { Part, Team } from "../threads/team.ts";
import { DEFAULT_LEVEL } from "./bgzf.ts";
import { ByteWriter } from "./byte_writer.ts";
import type { Chunks } from "./chunks.ts";

/** Deflate's method, no name, no time, and an unknown system. */
const HEADER_HEX = "1f8b08000000000000ff";
const EMPTY_LAST_BLOCK = Uint8Array.of(0x03, 0x00);
const PART_SIZE = 1 << 19;

export const deflatePart = producer((content: Uint8Array, { from, to }: Part) => [
  deflateRawSync(content.subarray(from, to), {
    level: DEFAULT_LEVEL,
    finishFlush: constants.Z_SYNC_FLUSH,
    chunkSize: PART_SIZE / 2,
  }),
]);

/** The bytes do not depend on the team. Each chunk is valid until the next is asked for. */
export async function* gzip(chunks: Chunks, team: Team): AsyncGenerator<Uint8Array> {
  const production = new Production(team);
  const content = new ByteWriter(new SharedArrayBuffer(production.batchSize * PART_SIZE));
  let crc = 0;
  let size = 0;
  function* deflate(): Generator<Uint8Array> {
    const { length } = content;
    const parts = Array.from({ length: Math.ceil(length / PART_SIZE) }, (_, number) => (
      { from: number * PART_SIZE, to: Math.min(length, (number + 1) * PART_SIZE), number }
    ));
    if (length > 0) crc = crc32(content.view(), crc);
    size += length;
    for (const [packed] of production.run(deflatePart, content.bytes, parts)) yield packed;
    content.length = 0;
  }

  yield fromHex(HEADER_HEX);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const end = Math.min(chunk.length, at + content.bytes.length - content.length);
      content.copy(chunk, at, end);
      at = end;
      if (content.length === content.bytes.length) yield* deflate();
    }
  }
  yield* deflate();
  const end = new ByteWriter();
  end.copy(EMPTY_LAST_BLOCK);
  end.int32(crc);
  end.int32(size);
  yield end.view();
}
