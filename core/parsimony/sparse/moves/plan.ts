import { IntList } from "../../../runtime/collections/int_list.ts";
import type { Source } from "./source.ts";

// The fields of a row of `Plan.tasks`.
export const ANCHOR = 0;
export const ANCHOR_COST = 1;
export const SAVING = 2;
export const LIMIT = 3;
export const AT_NODES = 4;

// Offsets into `Plan.words`, where a task's lists follow one another.
export const MEMBERS = 5;
export const CHANGES = 6;
export const MISSING = 7;
export const INTERVALS = 8;
export const INTERVALS_END = 9;
export const TASK = 10;

/**
 * Sources with their candidates, for a backend that scores them elsewhere. Each *task* asks for
 * the first of the cheapest points in its intervals that cost less than its limit.
 */
export interface Plan {
  readonly tasks: Int32Array;
  readonly words: Int32Array;
}

export class PlanBuilder {
  readonly #tasks = new IntList();
  readonly #words = new IntList();

  add(source: Source, intervals: IntList, limit: number): void {
    const tasks = this.#tasks;
    const words = this.#words;
    for (const field of [source.anchor, source.anchorCost, source.saving, limit, +source.atNodes]) {
      tasks.push(field);
    }
    for (const list of [source.members, source.changes, source.missing, intervals]) {
      tasks.push(words.length);
      words.append(list.data, 0, list.length);
    }
    tasks.push(words.length);
  }

  finish(): Plan {
    return { tasks: this.#tasks.toArray(), words: this.#words.toArray() };
  }
}
