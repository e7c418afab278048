/**
 * The files that pass between the processes of a divided search: a round, and its moves.
 *
 * A round's file holds the whole state of the search. Each move file carries an equal part of that
 * state back, so the next step needs no file that its caller does not already give it. Files of
 * version 1 have only a tree, and only moves.
 */
import { ANY_BASE } from "../../formats/bases.ts";
import { readColumnFile, writeColumnFile } from "../../formats/shards/column_file.ts";
import { digestOf, type Shard, type ShardLabel, shardRange } from "../../formats/shards/shard.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import type { AppliedMove } from "../engine.ts";
import { type StateTree, subtreeEnds } from "../model/state_tree.ts";
import type { SavedSearch } from "../search/search_state.ts";
import type { SavedClimb } from "../sparse/climb/hill_climb.ts";

const ROUND_FORMAT = "coppice-round";
const MOVES_FORMAT = "coppice-moves";
const VERSION = 2;

const BLANK = 32;

/** The columns of a `StateTree` come first in a round's file. */
const TREE_COLUMNS = 6;

/** What a step leaves for the next one. */
export interface SavedStep {
  /** A digest of the input and of the options. */
  readonly job: string;
  readonly search: SavedSearch;
  /** The moves that have been made so far. */
  readonly log: readonly AppliedMove[];
  /** The digests of the rounds before this one, and those of version 1 that it was given. */
  readonly earlierRounds: readonly string[];
  /** Whether the search lets the root move, although its options do not say so. */
  readonly isRootFree: boolean;
}

/** A round's file, as a shard reads it. */
export interface Round {
  readonly tree: StateTree;
  readonly radius: number;
  readonly defersGroups: boolean;
  /** Makes the file of a shard's moves. */
  encodeMoves(shard: Shard, packed: Int32Array): Iterable<Uint8Array>;
}

/** The moves that one shard of a round's sources has. Its `job` is the round's digest. */
export interface MoveFile extends ShardLabel {
  readonly packed: Int32Array;
  /** Undefined in version 1. */
  readonly carried: CarriedState | undefined;
}

/** A move file's part of its round's file. */
interface CarriedState {
  readonly fields: RoundFields;
  readonly lengths: readonly number[];
  /** Its share of the round's columns, end to end. */
  readonly part: Int32Array;
}

interface RoundFields {
  readonly radius: number;
  /** Absent in version 1. */
  readonly defersGroups?: boolean;
  /** The `job` of the `SavedStep`. */
  readonly search: string;
  /** From 1. */
  readonly round: number;
}

/** What names a round in version 1. */
export function treeDigest({ state, climb }: SavedSearch): string {
  return digestOf(`${state.radius}`, ...columnsOf(climb.tree));
}

export function encodeRound({ job, search, ...others }: SavedStep): Iterable<Uint8Array> {
  const { tree, numbering: { ids, size }, ...climb } = search.climb;
  const { radius, rounds } = search.state;
  const fields: RoundFields = {
    radius,
    defersGroups: climb.defersGroups,
    search: job,
    round: rounds + 1,
  };
  const rest = { ...others, search: { ...search, climb: { ...climb, size } } };
  return writeColumnFile(ROUND_FORMAT, fields, [...columnsOf(tree), ids, packJson(rest)], VERSION);
}

/** A tree of one node. It has no state to carry, so its round is written in version 1. */
const EMPTY_ROUND = [[-1], [ANY_BASE], [0, 0], [], [0, 0], []].map((column) =>
  Int32Array.from(column)
);
const EMPTY_RADIUS = 1;

export function encodeEmptyRound(): Iterable<Uint8Array> {
  return writeColumnFile(ROUND_FORMAT, { radius: EMPTY_RADIUS }, EMPTY_ROUND);
}

export function isOfEmptyRound({ job }: MoveFile): boolean {
  return job === digestOf(`${EMPTY_RADIUS}`, ...EMPTY_ROUND);
}

export async function readRound(source: DataSource): Promise<Round> {
  const file = await readColumnFile<RoundFields>(source, ROUND_FORMAT, VERSION);
  const { fields, columns, version } = file;
  const encodeMoves = ({ index, count }: Shard, packed: Int32Array): Iterable<Uint8Array> => {
    if (version === 1) {
      const job = digestOf(`${fields.radius}`, ...columns);
      return writeColumnFile(MOVES_FORMAT, { job, index, count }, [packed]);
    }
    const all = joinColumns(columns);
    const part = all.subarray(...shardRange({ index, count }, all.length));
    const lengths = columns.map(({ length }) => length);
    const own = { job: file.digest, index, count, ...fields, lengths };
    return writeColumnFile(MOVES_FORMAT, own, [packed, part], VERSION);
  };
  const { radius, defersGroups = false } = fields;
  return { tree: treeOf(columns), radius, defersGroups, encodeMoves };
}

export async function readMoves(source: DataSource): Promise<MoveFile> {
  type Fields = Omit<ShardLabel, "name"> & RoundFields & Pick<CarriedState, "lengths">;
  const file = await readColumnFile<Fields>(source, MOVES_FORMAT, VERSION);
  const { job, index, count, lengths, ...fields } = file.fields;
  const [packed, part] = file.columns;
  const carried = file.version === 1 ? undefined : { fields, lengths, part };
  return { name: file.name, job, index, count, packed, carried };
}

/** The state that all the move files of a round of version 2 carry between them, in their order. */
export function joinState(files: readonly MoveFile[]): SavedStep {
  const { fields, lengths } = files[0].carried!;
  const all = joinColumns(files.map(({ carried }) => carried!.part));
  let at = 0;
  const columns = lengths.map((length) => {
    at += length;
    return all.subarray(at - length, at);
  });
  const [ids, json] = columns.slice(TREE_COLUMNS);
  const { search, ...others } = unpackJson(json);
  const { size, ...climb } = search.climb;
  const tree = treeOf(columns);
  return {
    ...others,
    job: fields.search,
    search: { ...search, climb: { ...climb, tree, numbering: { ids, size } } },
  };
}

export function columnsOf(
  { parent, reference, changeStart, changes, missingStart, missing }: StateTree,
): Int32Array[] {
  return [parent, Int32Array.from(reference), changeStart, changes, missingStart, missing];
}

function treeOf(columns: readonly Int32Array[]): StateTree {
  const [parent, referenceWords, changeStart, changes, missingStart, missing] = columns;
  const end = subtreeEnds(parent);
  const reference = Uint8Array.from(referenceWords);
  return { parent, end, reference, changeStart, changes, missingStart, missing };
}

function joinColumns(columns: readonly Int32Array[]): Int32Array {
  const all = new IntList(columns.reduce((sum, { length }) => sum + length, 0));
  for (const column of columns) all.append(column);
  return all.view();
}

/** What a `SavedStep` has besides its columns and its job. */
interface SavedStepJson extends Omit<SavedStep, "job" | "search"> {
  readonly search: Omit<SavedSearch, "climb"> & {
    readonly climb: Omit<SavedClimb, "tree" | "numbering"> & { readonly size: number };
  };
}

/** JSON as a column, which blanks fill up to a whole number of integers. */
function packJson(value: SavedStepJson): Int32Array {
  const text = utf8(JSON.stringify(value));
  const bytes = new Uint8Array(Math.ceil(text.length / 4) * 4).fill(BLANK);
  bytes.set(text);
  return new Int32Array(bytes.buffer);
}

function unpackJson(column: Int32Array): SavedStepJson {
  return JSON.parse(new TextDecoder().decode(column));
}
