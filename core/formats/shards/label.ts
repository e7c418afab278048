/** A shard's FASTQ or VCF has no room for a label, so that is a small file beside it. */
import manifest from "../../../deno.json" with { type: "json" };
import { InputError } from "../../runtime/errors.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { encodeText, writeOutputs } from "../../runtime/io/output.ts";
import { checksum, fileSize, modifiedAt, openSeekable } from "../../runtime/io/seekable.ts";
import {
  checkFormat,
  completeShardSet,
  digestOf,
  isShard,
  type Shard,
  type ShardLabel,
} from "./shard.ts";

const FORMAT = "coppice-shard", EXTENSION = ".shard";

export type ShardKind = "reads" | "region" | "group";

export interface Labelled extends ShardLabel {
  readonly kind: ShardKind;
}

/** Names a job by its settings, and by the size and time of each input. */
export function jobDigest(settings: unknown[], inputs: readonly (string | undefined)[]): string {
  return digestOf(
    JSON.stringify([
      manifest.version,
      settings,
      inputs.map((path) => path && [fileSize(path), modifiedAt(path)]),
    ]),
  );
}

export async function writeLabel(
  path: string,
  kind: ShardKind,
  job: string,
  { index, count }: Shard,
): Promise<void> {
  using file = openSeekable(path);
  if (!file) return;
  const label = {
    format: FORMAT,
    version: 1,
    kind,
    job,
    index,
    count,
    size: file.size,
    crc32: checksum(file),
  };
  await writeOutputs([{
    path: path + EXTENSION,
    chunks: encodeText([JSON.stringify(label), "\n"]),
  }]);
}

/** The files in their shards' order, once it is sure that they are one whole job's. */
export async function wholeJob(paths: readonly string[]): Promise<Labelled[]> {
  const labels: Labelled[] = [];
  for (const name of paths) {
    using file = openSeekable(name);
    const label = file && await readLabel(name);
    if (!label) {
      throw new InputError(
        `${name} is missing, or is no shard: ${name}${EXTENSION} must lie beside it.`,
      );
    }
    if (label.size !== file.size || label.crc32 !== checksum(file)) {
      throw new InputError(
        `${name} (shard ${label.index}/${label.count}) has changed since it was made. Make it again.`,
      );
    }
    labels.push(label);
  }
  return completeShardSet(labels);
}

/**
 * If some inputs are groups of one cohort's samples, those must be all its groups. They are put in
 * order.
 */
export async function withWholeGroups(paths: readonly string[]): Promise<string[]> {
  const groups: Labelled[] = [];
  for (const path of paths) {
    const label = await readLabel(path);
    if (label?.kind === "group" && label.size === fileSize(path)) groups.push(label);
  }
  if (groups.length === 0) return [...paths];
  const ordered = completeShardSet(groups).map(({ name }) => name), isGroup = new Set(ordered);
  return paths.map((path) => isGroup.has(path) ? ordered.shift()! : path);
}

async function readLabel(
  name: string,
): Promise<Labelled & { size: number; crc32: number } | undefined> {
  if (fileSize(name + EXTENSION) === undefined) return undefined;
  const label = parseJson(
    await withInput(name + EXTENSION, "", (input) => readAll(input, 1 << 16)),
  );
  checkFormat(label, FORMAT, name + EXTENSION);
  const labelled = { ...label, name } as Labelled & { size: number; crc32: number };
  if (isShard(labelled)) return labelled;
  throw new InputError(`${name}${EXTENSION}: the file is damaged. Make the shard again.`);
}
