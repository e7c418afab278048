/** The `.cbi` file: gzipped JSON that says where to start reading for each locus. */
import { gzipSync } from "node:zlib";
import { detectFormat } from "../../formats/detect.ts";
import { InputError } from "../../runtime/errors.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import { checksum, type Seekable } from "../../runtime/io/seekable.ts";
import { SeekableText } from "../../runtime/io/seekable_text.ts";
import { type DataSource, fileSize, modifiedAt, nameOf } from "../../runtime/io/source.ts";

export const INDEX_EXTENSION = ".cbi";

const FORMAT_NAME = "coppice-blocks-index";
const VERSION = 1;

/**
 * A query at `locus` or later reads from the record at `start`, whose virtual offset and line
 * follow.
 */
export type IndexEntry = [
  locus: number,
  start: number,
  block: number,
  within: number,
  line: number,
];

export interface IndexData {
  readonly vcf: { size: number; modified: number | null; crc32: number };
  readonly contigs: { name: string; entries: IndexEntry[] }[];
}

export function encodeIndex(data: IndexData): Uint8Array {
  return new Uint8Array(
    gzipSync(JSON.stringify({ format: FORMAT_NAME, version: VERSION, ...data })),
  );
}

/** Reads an index, and checks that it is that of the file at `path`, as the file is now. */
export async function readIndex(
  source: DataSource,
  path: string | URL,
  file: Seekable,
): Promise<IndexData> {
  const bytes = await withInput(source, "the index", (input) => readAll(input, LIMITS.json));
  const name = nameOf(source, "the index");
  const refuse = (problem: string): InputError =>
    new InputError(`${name}: ${problem}. Run "coppice blocks index" again.`);
  const data = parseJson(bytes) as unknown as IndexData & { format: string; version: number };
  if (data?.format !== FORMAT_NAME) throw refuse("this is not an index of blocks");
  if (data.version !== VERSION) {
    throw refuse(`the index is of version ${data.version}, and this coppice reads ${VERSION}`);
  }
  const isEntry = (entry: unknown): boolean =>
    Array.isArray(entry) && entry.length === 5 &&
    entry.every((value) => Number.isSafeInteger(value) && value >= 0);
  const isContig = (contig: IndexData["contigs"][0]): boolean =>
    Array.isArray(contig?.entries) && contig.entries.every(isEntry);
  if (!data.vcf || !Array.isArray(data.contigs) || !data.contigs.every(isContig)) {
    throw refuse("the index is damaged");
  }
  // A copy has another time but the same bytes, so only the checksum can refuse it.
  const { size, modified, crc32 } = data.vcf;
  if (size !== file.size || (modified !== modifiedAt(path) && crc32 !== checksum(file))) {
    throw refuse(`${path} has changed since it was indexed`);
  }
  return data;
}

export function openForSeeking(path: string | URL): SeekableText {
  const text = SeekableText.open(path);
  if (text && detectFormat(text.inputFrom(text.start)) !== "bcf") return text;
  text?.[Symbol.dispose]();
  throw new InputError(
    fileSize(path) === undefined
      ? `cannot read ${path}: there is no such file, or it is not a regular one.`
      : `${path}: only text, as plain UTF-8 or BGZF, can be read from the middle. Compress it with bgzip, or write it with "blocks fuse".`,
  );
}
