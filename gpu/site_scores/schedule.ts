import { walkTree } from "../../core/parsimony/model/state_tree.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import { LOOP_BUDGET } from "../device.ts";
import { PARTIAL, STEP_HEADER, WEIGHT_BITS, WORD_SITES } from "./shader.ts";

/** The maximum number of inputs of one step. A wider node first sums them in parts. */
const FAN_IN = 1023;
const FAN_IN_PLANES = 10;
const WEIGHT_MASK = 2 ** WEIGHT_BITS - 1;

/**
 * The order in which the device joins nodes. A *step* joins one node's children, and leaves its
 * set in its first input's slot. A *strand* is a chain of steps for one invocation, so that a deep
 * tree needs few dispatches. A *wave* is a set of strands that need only earlier waves' results.
 */
export interface Schedule {
  readonly steps: Int32Array;
  readonly strandStart: Int32Array;
  readonly waveStart: Int32Array;
}

/** Slots are numbered as `LeafRuns` numbers them. */
export function scheduleTrees(trees: readonly { parent: Int32Array }[]): Schedule {
  const scheduler = new Scheduler();
  trees.forEach((tree, i) => scheduler.add(tree.parent, i));
  return scheduler.finish();
}

class Scheduler {
  /** In the order in which they were made, and for each its strand. */
  readonly #steps = new IntList();
  readonly #stepStrands = new IntList();
  /** Per strand: its wave, its loop iterations so far, and its length in `#steps`. */
  readonly #waves = new IntList();
  readonly #loops = new IntList();
  readonly #sizes = new IntList();
  /** Per slot, the strand that last wrote it, or -1. */
  readonly #writers = new IntList();

  add(parent: Int32Array, tree: number): void {
    const finished: number[] = [this.#newSlot()];
    const firstInput: number[] = [];
    walkTree(parent, (node) => {
      firstInput.push(finished.length);
      if (parent[node + 1] !== node) finished.push(this.#newSlot());
    }, () => {
      const first = firstInput.pop()!;
      if (finished.length > first + 1) finished.push(this.#join(finished.splice(first), tree));
    });
    this.#join(finished, tree);
  }

  finish(): Schedule {
    const waves = this.#waves.view();
    const sizes = this.#sizes.view();
    const made = this.#steps.view();
    const order = waves.map((_, strand) => strand).sort((a, b) => waves[a] - waves[b] || a - b);
    const strandStart = new Int32Array(order.length + 1);
    const cursor = new Int32Array(order.length);
    const waveStart = new IntList();
    const steps = new Int32Array(made.length);
    order.forEach((strand, rank) => {
      if (waves[strand] === waveStart.length) waveStart.push(rank);
      cursor[strand] = strandStart[rank];
      strandStart[rank + 1] = strandStart[rank] + sizes[strand];
    });
    waveStart.push(order.length);
    let at = 0;
    for (const strand of this.#stepStrands.view()) {
      for (const stop = at + STEP_HEADER + made[at]; at < stop;) {
        steps[cursor[strand]++] = made[at++];
      }
    }
    return { steps, strandStart, waveStart: waveStart.view() };
  }

  #newSlot(): number {
    this.#writers.push(-1);
    return (this.#writers.length - 1) << WEIGHT_BITS;
  }

  /** Returns the input that stands for the node. */
  #join(inputs: number[], tree: number): number {
    const planes = 32 - Math.clz32(inputs.length);
    while (inputs.length > FAN_IN) {
      const byWeight = Map.groupBy(inputs, (input) => input & WEIGHT_MASK);
      inputs = [...byWeight].flatMap(([weight, alike]) => this.#sumInParts(alike, weight, planes));
    }
    this.#addStep(inputs, planes, tree);
    return inputs[0] & ~WEIGHT_MASK;
  }

  #sumInParts(inputs: number[], weight: number, planes: number): number[] {
    const sums: number[] = [];
    const top = Math.min(planes, weight + FAN_IN_PLANES);
    for (let at = 0; at < inputs.length; at += FAN_IN) {
      const part = inputs.slice(at, at + FAN_IN);
      if (part.length <= FAN_IN_PLANES) return [...sums, ...part];
      this.#addStep(part, top, PARTIAL);
      for (let plane = 0; plane < top - weight; plane++) sums.push(part[plane] + plane);
    }
    return sums;
  }

  #addStep(inputs: number[], planes: number, tree: number): void {
    const loops = inputs.length * (planes + 2) + planes * (WORD_SITES + 3);
    const strand = this.#strandAfter(inputs, loops);
    this.#loops.data[strand] += loops;
    this.#sizes.data[strand] += STEP_HEADER + inputs.length;
    this.#stepStrands.push(strand);
    for (const word of [inputs.length, planes, tree]) this.#steps.push(word);
    for (const input of inputs) {
      this.#steps.push(input);
      this.#writers.data[input >>> WEIGHT_BITS] = strand;
    }
  }

  /** The one strand that the inputs wait for longest, if it has room; or else a new one. */
  #strandAfter(inputs: number[], loops: number): number {
    let wave = -1;
    let latest = -1;
    for (const input of inputs) {
      const strand = this.#writers.data[input >>> WEIGHT_BITS];
      if (strand < 0 || this.#waves.data[strand] < wave) continue;
      latest = this.#waves.data[strand] > wave || strand === latest ? strand : -1;
      wave = this.#waves.data[strand];
    }
    if (latest >= 0 && this.#loops.data[latest] + loops <= LOOP_BUDGET) return latest;
    this.#waves.push(wave + 1);
    this.#loops.push(0);
    this.#sizes.push(0);
    return this.#waves.length - 1;
  }
}
