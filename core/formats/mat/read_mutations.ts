import { type Arena, sharedInts } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { RowJoiner } from "../slices.ts";
import { decodeText, sameBytes } from "../../runtime/io/lines.ts";
import { readyInts } from "../../runtime/threads/columns.ts";
import { producer } from "../../runtime/threads/produce.ts";
import type { Part, Team } from "../../runtime/threads/team.ts";
import { FieldReader, type Fields } from "./field_reader.ts";
import { ITEMS, type Mat, MUTATION, VARINT } from "./mat.ts";

/** The mutation lists of one part of a file. Nodes and mutations count from the part's first. */
type DecodedLists = readonly [
  /** Per node, where its mutations end. */
  ends: Int32Array,
  positions: Int32Array,
  bases: Int32Array,
  /** Triples: a mutation that names another contig than the last, and that name's bytes. */
  contigs: Int32Array,
  /** Triples: a node, and the bytes of one of its masked mutations. */
  masked: Int32Array,
];

export const decodeMutationLists = producer((fields: Fields, { from, to }: Part, scratch) => {
  const reader = new FieldReader(fields, from);
  return reader.guard(() => new ListDecoder(reader, fields.offset, to - from, scratch).decode(to));
});

/** The fewest bytes that a mutation usually has. */
const SHORT_MUTATION = 8;

class ListDecoder {
  readonly #ends: IntList;
  readonly #positions: IntList;
  readonly #bases: IntList;
  readonly #contigs = new IntList();
  readonly #masked = new IntList();

  constructor(
    private readonly reader: FieldReader,
    private readonly offset: number,
    size: number,
    scratch: Arena,
  ) {
    const room = Math.ceil(size / SHORT_MUTATION);
    this.#ends = new IntList(scratch.ints("ends", room));
    this.#positions = new IntList(scratch.ints("values", room));
    this.#bases = new IntList(scratch.ints("bases", room));
  }

  decode(to: number): DecodedLists {
    const { reader } = this;
    while (reader.next(to)) {
      const end = reader.end(to);
      while (reader.next(end)) if (reader.field === ITEMS) this.#mutation(reader.end(end));
      this.#ends.push(this.#positions.length);
    }
    const [positions, bases] = [this.#positions.view(), this.#bases.view()];
    return [this.#ends.view(), positions, bases, this.#contigs.view(), this.#masked.view()];
  }

  #mutation(end: number): void {
    const { reader } = this;
    const { pbf } = reader;
    const start = pbf.pos;
    let position = 0;
    let reference = 0;
    let parent = 0;
    let set = 0;
    let nameFrom = 0;
    let nameTo = 0;
    while (reader.next(end)) {
      const { field } = reader;
      if (field === MUTATION.position) position = reader.integer();
      else if (field === MUTATION.reference) reference = reader.integer();
      else if (field === MUTATION.parent) parent = reader.integer();
      else if (field === MUTATION.bases) {
        // Protobuf lets a repeated number come singly, or packed into one field.
        const stop = pbf.type === VARINT ? pbf.pos + 1 : reader.end(end);
        while (pbf.pos < stop) set |= baseSet(pbf.readVarint(true));
      } else if (field === MUTATION.chromosome) {
        nameFrom = reader.skipContent(end);
        nameTo = pbf.pos;
      }
    }
    if (position < 0) return pushTriple(this.#masked, this.#ends.length, start, end);
    if (position === 0 || set <= 0 || baseSet(reference) < 0) {
      throw reader.damaged(
        `the mutation at byte ${this.offset + start} is without a valid position or bases`,
      );
    }
    this.#noteContig(nameFrom, nameTo);
    this.#positions.push(position);
    this.#bases.push((baseSet(reference) << 8) | (set << 4) | (baseSet(parent) & 15));
  }

  #noteContig(from: number, to: number): void {
    const { buf } = this.reader.pbf;
    const { data, length } = this.#contigs;
    if (length > 0 && sameBytes(buf, from, to, buf, data[length - 2], data[length - 1])) return;
    pushTriple(this.#contigs, this.#positions.length, from, to);
  }
}

function pushTriple(list: IntList, first: number, second: number, third: number): void {
  list.push(first);
  list.push(second);
  list.push(third);
}

/** The set of a base numbered 0 to 3; -1 for any other number. */
function baseSet(base: number): number {
  return base >= 0 && base < 4 ? 1 << base : -1;
}

/** The room that is taken at first. What is never used takes no memory. */
const MUTATIONS_PER_NODE = 4;

/** Joins the decoded parts of a file's mutation lists. */
export class MutationLists {
  readonly #positions: RowJoiner;
  readonly #bases: IntList;
  readonly #contigOf: IntList;
  /** By name, each contig's index, in the order in which mutations name them. */
  readonly #contigs = new Map<string, number>();
  readonly #masked = new Map<number, Uint8Array[]>();

  constructor(expectedNodes: number, team: Team) {
    const room = MUTATIONS_PER_NODE * expectedNodes;
    const column = (): Int32Array => readyInts(team, room, expectedNodes);
    this.#positions = new RowJoiner(readyInts(team, expectedNodes + 1), column());
    this.#bases = new IntList(column());
    this.#contigOf = new IntList(sharedInts(room));
  }

  get nodes(): number {
    return this.#positions.start.length - 1;
  }

  append({ bytes, file }: Fields, [ends, positions, bases, contigs, masked]: DecodedLists): void {
    for (let i = 0; i < masked.length; i += 3) {
      const node = this.nodes + masked[i];
      if (!this.#masked.has(node)) this.#masked.set(node, []);
      this.#masked.get(node)!.push(bytes.slice(masked[i + 1], masked[i + 2]));
    }
    const first = this.#contigOf.length;
    const contigOf = this.#contigOf.reserve(positions.length);
    this.#contigOf.length += positions.length;
    for (let i = 0; i < contigs.length; i += 3) {
      const name = decodeText(bytes.slice(contigs[i + 1], contigs[i + 2]), file);
      const index = this.#contigs.get(name) ?? this.#contigs.size;
      this.#contigs.set(name, index);
      const to = i + 3 < contigs.length ? contigs[i + 3] : positions.length;
      if (index > 0) contigOf.fill(index, first + contigs[i], first + to);
    }
    this.#positions.append(ends, positions);
    this.#bases.append(bases);
  }

  finish(): Pick<Mat, "mutationStart" | "positions" | "bases" | "contigs" | "contigOf" | "masked"> {
    return {
      mutationStart: this.#positions.start.view(),
      positions: this.#positions.values.view(),
      bases: this.#bases.view(),
      contigs: [...this.#contigs.keys()],
      contigOf: this.#contigOf.view(),
      masked: this.#masked,
    };
  }
}
