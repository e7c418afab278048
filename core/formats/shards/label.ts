/** A shard's FASTQ or VCF has no room for a label, so that is a small file beside it. */
import manifest from "../../../deno.json" with { type: "json" };
import { InputError } from "../../runtime/errors.ts";
import { type Destination, isRegularFile, pathOf } from "../../runtime/io/destination.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { writeText } from "../../runtime/io/output.ts";
import { checksum, openSeekable } from "../../runtime/io/seekable.ts";
import { type DataSource, fileSize, isFileName, modifiedAt } from "../../runtime/io/source.ts";
import {
  checkFormat,
  completeShardSet,
  digestOf,
  isShard,
  type Shard,
  type ShardLabel,
} from "./shard.ts";

const FORMAT_NAME = "coppice-shard";
const EXTENSION = ".shard";
const MAX_LABEL_SIZE = 1 << 16;

/** A part of the reads, of a cohort's genome, of its samples, or of a table's rows. */
export type ShardKind = "reads" | "region" | "group" | "table";

export interface StoredLabel extends ShardLabel {
  readonly kind: ShardKind;
  /** Of the shard's file, when it was made. */
  readonly size: number;
  readonly crc32: number;
}

/**
 * Names a job by its settings and its inputs: a file by its size and time, and bytes by content.
 */
export function jobDigest(
  settings: unknown[],
  inputs: readonly (DataSource | undefined)[],
): string {
  const describe = (source: DataSource | undefined): unknown => {
    if (source instanceof Uint8Array) return digestOf(source);
    const path = pathOf(source);
    return path && [fileSize(path), modifiedAt(path)];
  };
  return digestOf(JSON.stringify([manifest.version, settings, inputs.map(describe)]));
}

/** Where the label of a shard's output goes. A pipe or a stream gets none. */
export async function labelPath(output: Destination): Promise<string | undefined> {
  return await isRegularFile(output) ? pathOf(output) + EXTENSION : undefined;
}

/** Labels an output that has been written. */
export async function writeLabel(
  output: Destination,
  kind: ShardKind,
  job: string,
  { index, count }: Shard,
): Promise<void> {
  const path = await labelPath(output);
  if (path === undefined) return;
  using file = openSeekable(pathOf(output)!)!;
  const { size } = file;
  const label = {
    format: FORMAT_NAME,
    version: 1,
    kind,
    job,
    index,
    count,
    size,
    crc32: checksum(file),
  };
  await writeText(path, [JSON.stringify(label), "\n"]);
}

/** The files' labels in their shards' order, once it is sure that they are one whole job's. */
export async function readJobLabels(paths: readonly string[]): Promise<StoredLabel[]> {
  const labels: StoredLabel[] = [];
  for (const path of paths) {
    using file = openSeekable(path);
    const label = file && await readLabel(path);
    if (!label) {
      throw new InputError(
        `${path} is missing, or is no shard: ${path}${EXTENSION} must lie beside it.`,
      );
    }
    if (label.size !== file.size || label.crc32 !== checksum(file)) {
      const shard = `shard ${label.index}/${label.count}`;
      throw new InputError(`${path} (${shard}) has changed since it was made. Make it again.`);
    }
    labels.push(label);
  }
  return completeShardSet(labels);
}

/**
 * If some inputs are groups of one cohort's samples, checks that all are there, and orders them.
 */
export async function orderGroups(sources: readonly DataSource[]): Promise<DataSource[]> {
  const labels: StoredLabel[] = [];
  for (const source of sources.filter(isFileName)) {
    const label = await readLabel(pathOf(source)!);
    if (label?.kind === "group" && label.size === fileSize(source)) labels.push(label);
  }
  if (labels.length === 0) return [...sources];

  const ordered = completeShardSet(labels).map(({ name }) => name);
  const groups = new Set<string | undefined>(ordered);
  return sources.map((source) => groups.has(pathOf(source)) ? ordered.shift()! : source);
}

async function readLabel(output: string): Promise<StoredLabel | undefined> {
  const path = output + EXTENSION;
  if (fileSize(path) === undefined) return undefined;
  const fields = parseJson(await withInput(path, path, (input) => readAll(input, MAX_LABEL_SIZE)));
  checkFormat(fields, FORMAT_NAME, path);
  const label = { ...fields, name: output } as StoredLabel;
  if (isShard(label)) return label;
  throw new InputError(`${path}: the file is damaged. Make the shard again.`);
}
