import { IntList } from "../../runtime/collections/int_list.ts";
import {
  appendEntry,
  type EntryBatches,
  KEY_WORDS,
  nextEntry,
  precedes,
  takeBatch,
} from "./entries.ts";
import { mergeEntries, SpillFile, type Workspace } from "./merge.ts";
import { PendingQueue } from "./pending_queue.ts";

/** The first queue has half of the budget, and each further one half of what is left. */
const LEVELS = 3;

/** A queue, and the ordered file that it overflows into. */
class Level {
  readonly queue = new PendingQueue();
  spill: SpillFile | undefined;
  /** The key of the last entry in `spill`. */
  readonly #last = new Int32Array(KEY_WORDS);

  constructor(readonly budget: number, private readonly workspace: Workspace) {}

  accepts(words: Int32Array): boolean {
    return !this.spill || !precedes(words, 0, this.#last, 0);
  }

  spillOne(): void {
    const at = this.queue.pop();
    const { words } = this.queue;
    this.spill ??= new SpillFile(this.workspace);
    this.spill.add(words, at);
    for (let i = 0; i < KEY_WORDS; i++) this.#last[i] = words[at + i];
  }

  /** Spills the rest, and hands over the file. */
  takeSpill(): SpillFile[] {
    while (this.queue.size > 0) this.spillOne();
    const spills = this.spill ? [this.spill.close()] : [];
    this.spill = undefined;
    return spills;
  }
}

/**
 * Puts a contig's entries in order, in bounded memory.
 *
 * Entries leave the first queue when nothing can come before them. If it overflows, its first
 * entries go to an ordered file; an entry too early for that file goes to the next queue, with a
 * file of its own, and after the last queue to an unordered file. All that left before the overflow
 * precedes all that is in the files, which are merged when the contig ends.
 */
export class ReorderBuffer {
  /** What is in its final order, for the caller to take. */
  readonly ready: EntryBatches[] = [];
  /** How many entries went to ordered files, and how many to the unordered one. */
  readonly spilled = { ordered: 0, unordered: 0 };
  readonly #levels: Level[];
  readonly #out = new IntList();
  #unordered: SpillFile | undefined;

  constructor(budget: number, private readonly workspace: Workspace) {
    this.#levels = Array.from(
      { length: LEVELS },
      (_, i) => new Level(budget / 2 ** (i + 1), workspace),
    );
  }

  /** Takes the entry at the start of `words`. */
  add(words: Int32Array): void {
    for (let i = 0; i < LEVELS; i++) {
      const level = this.#levels[i];
      if (!level.accepts(words)) continue;
      level.queue.push(words, 0);
      while (level.queue.size > level.budget) this.#spillFrom(level);
      return;
    }
    this.#unordered ??= new SpillFile(this.workspace);
    this.#unordered.add(words, 0);
    this.spilled.unordered++;
  }

  /** Whether `release` has anything to do for the entries before `start`. */
  holdsBefore(start: number): boolean {
    return this.#levels[0].queue.firstStart < start;
  }

  /** Lets go of the entries before `start`. None such may be added afterwards. */
  release(start: number): void {
    const first = this.#levels[0];
    const { queue } = first;
    // Once some entries are on disk, none may overtake them.
    while (first.spill && queue.firstStart < start) this.#spillFrom(first);
    while (queue.firstStart < start) {
      appendEntry(this.#out, queue.words, queue.pop());
      if (4 * this.#out.length >= this.workspace.batchSize) this.flush();
    }
  }

  endContig(): void {
    this.release(Infinity);
    if (!this.#levels[0].spill) return;
    this.flush();
    const spills = [
      ...this.#levels.flatMap((level) => level.takeSpill()),
      ...this.#sortUnordered(),
    ];
    this.ready.push(mergeEntries(spills, this.workspace));
  }

  /** Moves what has been released into `ready`. */
  flush(): void {
    if (this.#out.length > 0) this.ready.push([takeBatch(this.#out)]);
  }

  #spillFrom(level: Level): void {
    level.spillOne();
    this.spilled.ordered++;
  }

  /** Sorts the unordered file in parts that fit the budget. */
  #sortUnordered(): SpillFile[] {
    const [sorter] = this.#levels;
    const spills: SpillFile[] = [];
    for (const batch of this.#unordered ?? []) {
      for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
        sorter.queue.push(batch, at);
        if (sorter.queue.size > sorter.budget) spills.push(...sorter.takeSpill());
      }
    }
    this.#unordered = undefined;
    return [...spills, ...sorter.takeSpill()];
  }
}
