/** The files that pass between the processes of a divided search: a round, and its moves. */
import { readColumnFile, writeColumnFile } from "../../formats/shards/column_file.ts";
import { digestOf, type Shard, type ShardLabel } from "../../formats/shards/shard.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { type StateTree, subtreeEnds } from "../model/state_tree.ts";

const ROUND_FORMAT = "coppice-round";
const MOVES_FORMAT = "coppice-moves";

/** A tree as a round finds it, which is all that its search needs. */
export interface Round {
  readonly tree: StateTree;
  readonly radius: number;
}

/** The moves that one shard of a round's sources has. Its `job` is the round's digest. */
export interface MoveFile extends ShardLabel {
  readonly packed: Int32Array;
}

export function roundDigest({ tree, radius }: Round): string {
  return digestOf(`${radius}`, ...columnsOf(tree));
}

export function encodeRound({ tree, radius }: Round): Iterable<Uint8Array> {
  return writeColumnFile(ROUND_FORMAT, { radius }, columnsOf(tree));
}

export async function readRound(source: DataSource): Promise<Round> {
  const { fields, columns } = await readColumnFile<{ radius: number }>(source, ROUND_FORMAT);
  const [parent, referenceWords, changeStart, changes, missingStart, missing] = columns;
  const end = subtreeEnds(parent);
  const reference = Uint8Array.from(referenceWords);
  return {
    tree: { parent, end, reference, changeStart, changes, missingStart, missing },
    radius: fields.radius,
  };
}

export function encodeMoves(
  round: Round,
  { index, count }: Shard,
  packed: Int32Array,
): Iterable<Uint8Array> {
  return writeColumnFile(MOVES_FORMAT, { job: roundDigest(round), index, count }, [packed]);
}

export async function readMoves(source: DataSource): Promise<MoveFile> {
  const { name, fields, columns } = await readColumnFile<Omit<ShardLabel, "name">>(
    source,
    MOVES_FORMAT,
  );
  return { ...fields, name, packed: columns[0] };
}

function columnsOf(
  { parent, reference, changeStart, changes, missingStart, missing }: StateTree,
): Int32Array[] {
  return [parent, Int32Array.from(reference), changeStart, changes, missingStart, missing];
}
