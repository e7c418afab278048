import { IntList } from "../../runtime/collections/int_list.ts";
import { TextColumn } from "../text_column.ts";
import type { Mat } from "./mat.ts";

/** Makes a MAT out of another one's nodes, in preorder, with some left out or added. */
export class MatBuilder {
  readonly #parent = new IntList();
  readonly #names: string[] = [];
  readonly #mutationStart = new IntList();
  readonly #contigOf = new IntList();
  readonly #positions = new IntList();
  readonly #bases = new IntList();
  readonly #masked = new Map<number, Uint8Array[]>();
  readonly #labels = new Map<number, string[]>();

  constructor(private readonly source: Mat) {}

  /** Adds a node without mutations, and returns its number. */
  addNode(parent: number, name: string): number {
    this.#parent.push(parent);
    this.#mutationStart.push(this.#positions.length);
    return this.#names.push(name) - 1;
  }

  /** Adds a node with the mutations and labels of one of the source's. */
  copyNode(old: number, parent: number, name: string): number {
    const { mutationStart, contigOf, positions, bases, masked, labels } = this.source;
    const node = this.addNode(parent, name);
    for (let i = mutationStart[old]; i < mutationStart[old + 1]; i++) {
      this.addMutation(contigOf[i], positions[i], bases[i]);
    }
    if (masked.has(old)) this.#masked.set(node, masked.get(old)!);
    if (labels.has(old)) this.#labels.set(node, labels.get(old)!);
    return node;
  }

  /** Gives the latest node one more mutation. */
  addMutation(contig: number, position: number, bases: number): void {
    this.#contigOf.push(contig);
    this.#positions.push(position);
    this.#bases.push(bases);
  }

  finish(condensed: Map<string, string[]>): Mat {
    this.#mutationStart.push(this.#positions.length);
    return {
      ...this.source,
      parent: this.#parent.view(),
      names: TextColumn.of(this.#names),
      mutationStart: this.#mutationStart.view(),
      contigOf: this.#contigOf.view(),
      positions: this.#positions.view(),
      bases: this.#bases.view(),
      masked: this.#masked,
      labels: this.#labels,
      condensed,
    };
  }
}
