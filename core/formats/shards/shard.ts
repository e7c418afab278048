/**
 * What the shards of all tools share: their identity, and the check that a set of them is whole.
 */
import { InputError, quote } from "../../runtime/errors.ts";
import type { Rule } from "../../runtime/options.ts";
import { nodeModule } from "../../runtime/platform/host.ts";

/** One of the equal parts into which a job is divided. */
export interface Shard {
  /** Which part, from 1. */
  readonly index: number;
  /** How many parts there are. */
  readonly count: number;
}

export const SHARD: Rule = {
  requirement: "an index from 1 to a count",
  accepts: (value) => typeof value === "object" && value !== null && isShard(value as Shard),
};

/** A shard's result, and the digest of the job that it is a part of. */
export interface ShardLabel extends Shard {
  readonly job: string;
  /** Its path, for messages. */
  readonly name: string;
}

export function digestOf(...parts: (string | ArrayBufferView)[]): string {
  // Most runs take no digest, and loading the module would add a tenth to their start.
  const hash = nodeModule("node:crypto").createHash("sha256");
  for (const part of parts) {
    const bytes = typeof part === "string"
      ? new TextEncoder().encode(part)
      : new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
    hash.update(`${bytes.length}:`).update(bytes);
  }
  return hash.digest("hex");
}

/** The items `[from, to)` of `total` that a shard has. */
export function shardRange({ index, count }: Shard, total: number): [from: number, to: number] {
  return [Math.floor(total * (index - 1) / count), Math.floor(total * index / count)];
}

export function isShard({ index, count }: Shard): boolean {
  return Number.isSafeInteger(index) && Number.isSafeInteger(count) && index >= 1 && index <= count;
}

/**
 * The shards of one job in order. It is an error if one is missing, repeated or of another job.
 * Without a `job`, it is the one that most of them belong to.
 */
export function completeShardSet<Label extends ShardLabel>(
  labels: readonly Label[],
  job?: string,
): Label[] {
  const candidates = labels.filter((label) => job === undefined || label.job === job);
  let shards: Label[] = [];
  for (const set of Map.groupBy(candidates, (label) => `${label.job} ${label.count}`).values()) {
    if (set.length > shards.length) shards = set;
  }
  const stale = labels.find((label) => !shards.includes(label));
  if (stale) throw staleError(stale);

  shards.sort((a, b) => a.index - b.index);
  const { count, name } = shards[0];
  for (let i = 0; i < count || i < shards.length; i++) {
    if (shards[i]?.index === i + 1) continue;
    throw new InputError(
      shards[i]?.index === i
        ? `shard ${i}/${count} is given twice, as ${shards[i - 1].name} and ${shards[i].name}.`
        : `shard ${i + 1}/${count} is missing, of the set that has ${name}.`,
    );
  }
  return shards;
}

export function staleError({ name, index, count }: ShardLabel): InputError {
  return new InputError(
    `${name} (shard ${index}/${count}) is stale: it was made from other inputs or options. Make it again.`,
  );
}

/** Checks the marks of a file of our own, whose versions run from 1 to `latest`. */
export function checkFormat(
  header: { format?: unknown; version?: unknown } | undefined,
  format: string,
  name: string,
  latest: number = 1,
): void {
  if (header?.format !== format) {
    throw new InputError(`${name}: this is not a file of the format ${quote(format)}.`);
  }
  const { version } = header;
  if (!Number.isInteger(version) || Number(version) < 1 || Number(version) > latest) {
    const known = latest === 1 ? "1" : `1 to ${latest}`;
    throw new InputError(
      `${name}: the file is of version ${version}, and this coppice reads ${known}.`,
    );
  }
}
