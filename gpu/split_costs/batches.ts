import { INTERVAL } from "../../core/parsimony/sparse/moves/bounded_edges.ts";
import * as plan from "../../core/parsimony/sparse/moves/plan.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import { STRETCH, STRETCH_ROW, TASK_ROW } from "./shader.ts";

/** What the host needs to make a proposal of a task's result. */
export interface Piece {
  readonly saving: number;
  readonly members: Int32Array;
  /** False if the task has more candidates in the next batch. */
  last: boolean;
}

/** The work of one submission. */
export interface Batch {
  /** The tasks' lists, then their table at `tasksAt`, then the stretches' at `stretchesAt`. */
  readonly words: Int32Array;
  readonly tasksAt: number;
  readonly stretchesAt: number;
  readonly stretches: number;
  /** One per row of the task table. */
  readonly pieces: readonly Piece[];
}

/** Packs plans into batches of a limited size, cutting a task in pieces where it does not fit. */
export class BatchPacker {
  readonly #lists = new IntList();
  readonly #tasks = new IntList();
  readonly #stretches = new IntList();
  #pieces: Piece[] = [];

  constructor(private readonly maxStretches: number, private readonly maxWords: number) {}

  /** Adds a plan, and yields the batches that it fills. */
  *add({ tasks, words }: plan.Plan): Generator<Batch> {
    for (let at = 0; at < tasks.length; at += plan.TASK) {
      const task = tasks.subarray(at, at + plan.TASK);
      if (this.#isFull(task[plan.INTERVALS] - task[plan.CHANGES] + TASK_ROW)) yield* this.flush();
      let piece = this.#openPiece(task, words);
      let isEmpty = true;
      for (
        let interval = task[plan.INTERVALS];
        interval < task[plan.INTERVALS_END];
        interval += INTERVAL
      ) {
        for (let point = words[interval]; point < words[interval + 1]; point += STRETCH) {
          if (!isEmpty && this.#isFull(0)) {
            yield* this.flush();
            piece = this.#openPiece(task, words);
          }
          this.#addStretch(
            point,
            Math.min(point + STRETCH, words[interval + 1]),
            words[interval + 2],
          );
          isEmpty = false;
        }
      }
      piece.last = true;
    }
  }

  /** Yields what is left, if anything. */
  *flush(): Generator<Batch> {
    if (this.#pieces.length === 0) return;
    const tasksAt = this.#lists.length;
    const stretchesAt = tasksAt + this.#tasks.length;
    const stretches = this.#stretches.length / STRETCH_ROW;
    const pieces = this.#pieces;
    this.#lists.append(this.#tasks.view());
    this.#lists.append(this.#stretches.view());
    const words = this.#lists.toArray();
    this.#lists.length = 0;
    this.#tasks.length = 0;
    this.#stretches.length = 0;
    this.#pieces = [];
    yield { words, tasksAt, stretchesAt, stretches, pieces };
  }

  #isFull(extraWords: number): boolean {
    const words = this.#lists.length + this.#tasks.length + this.#stretches.length;
    return this.#stretches.length === this.maxStretches * STRETCH_ROW ||
      words + extraWords + STRETCH_ROW > this.maxWords;
  }

  #openPiece(task: Int32Array, words: Int32Array): Piece {
    const shift = this.#lists.length - task[plan.CHANGES];
    const members = words.subarray(task[plan.MEMBERS], task[plan.CHANGES]);
    this.#lists.append(words, task[plan.CHANGES], task[plan.INTERVALS]);
    this.#tasks.append(Int32Array.of(
      task[plan.ANCHOR],
      members[0],
      task[plan.ANCHOR_COST],
      task[plan.LIMIT],
      task[plan.AT_NODES],
      task[plan.CHANGES] + shift,
      task[plan.MISSING] + shift,
      task[plan.INTERVALS] + shift,
    ));
    const piece = { saving: task[plan.SAVING], members, last: false };
    this.#pieces.push(piece);
    return piece;
  }

  #addStretch(start: number, stop: number, correction: number): void {
    this.#stretches.push(this.#pieces.length - 1);
    this.#stretches.push(start);
    this.#stretches.push(stop);
    this.#stretches.push(correction);
  }
}
