import type { Proposal } from "../moves/proposals.ts";

/** A subtree that gains so much was far from its relatives. */
const MIN_FAR_GAIN = 8;
/** A larger subtree takes longer to mark than trying the moves into it does. */
const MAX_MARKED_NODES = 2048;

/**
 * The subtrees that one list of moves has taken far. While such a subtree is misplaced, many of its
 * relatives gain by going to join it. Once it has come back to them, nearly none of those does.
 */
export class FarMoves {
  /** Per node, 1 if it is in such a subtree. */
  readonly #hasMoved: Uint8Array;

  constructor(private readonly end: Int32Array) {
    this.#hasMoved = new Uint8Array(end.length);
  }

  /** Takes a subtree's move that has been made. */
  note({ gain, sources }: Proposal): void {
    if (gain < MIN_FAR_GAIN) return;
    for (const node of sources) {
      if (this.end[node] - node <= MAX_MARKED_NODES) this.#hasMoved.fill(1, node, this.end[node]);
    }
  }

  /** Whether a move goes into one of those subtrees from outside, and is not worth trying. */
  overtake({ sources, destination }: Proposal): boolean {
    return this.#hasMoved[destination] === 1 && this.#hasMoved[sources[0]] === 0;
  }
}
