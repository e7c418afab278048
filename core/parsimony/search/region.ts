import { rowNumbers } from "../../runtime/collections/sort.ts";
import type { Columns } from "../dense/columns/columns.ts";
import { fromPorts, type TaxonTree, toPorts } from "../dense/moves/ports.ts";
import { LOGGED_MOVE, loggedMoves, type Solved, type Step } from "../dense/moves/solver.ts";
import type { ColumnSolver } from "../dense/population/population.ts";
import { namedShapeOf, taxonTreeOf } from "../model/shapes.ts";
import type { NamedShape } from "../model/tree.ts";
import { cutSector } from "./cut_sector.ts";
import type { SearchContext } from "./search_context.ts";

const PORTS_PER_JOB = 800;
/** After a climb with no more moves than this, there is seldom one left. */
const FEW_MOVES = 5;

export interface RegionOptions {
  readonly top?: number;
  readonly expands?: (node: number) => boolean;
  readonly isUnrooted?: boolean;
}

/** A sector of a search's tree, or all of it, to be solved as columns and put back. */
export class DenseRegion implements ColumnSolver {
  readonly columns: Columns;
  /** The shape that it has now, with polytomies resolved. */
  readonly start: Int32Array;
  readonly #context: SearchContext;
  /** The editor's numbers for its inner nodes, and for its taxa from 1. */
  #inner: number[];
  readonly #terminals: number[];
  readonly #isUnrooted: boolean;

  /** The tree must have no node with a single child. See `cutSector` for the options. */
  constructor(context: SearchContext, options: RegionOptions = {}) {
    const { top = 0, expands = (): boolean => true, isUnrooted = false } = options;
    const { ids, index } = context.climb.snapshot();
    const { nodes, shape, columns } = cutSector(index, top, expands, isUnrooted);
    this.#context = context;
    this.#isUnrooted = isUnrooted;
    this.columns = columns;
    this.start = toPorts(shape, columns.taxa);
    this.#inner = nodes.filter((_, i) => shape.taxon[i] < 0).map((node) => ids[node]);
    this.#terminals = nodes.filter((_, i) => shape.taxon[i] >= 0).map((node) => ids[node]);
  }

  solve(back: Int32Array | undefined, steps: readonly Step[]): Promise<Solved> {
    const { scorer, random, abortFlag } = this.#context;
    return scorer.solve({
      columns: this.columns,
      back,
      steps,
      seed: random.seed(),
      abortFlag,
    });
  }

  /**
   * Climbs by near moves, and by the far ones that the backend's table of all pairs suggests. That
   * table is no bound, so the result says whether every subtree was seen to gain on no edge.
   */
  async climb(back: Int32Array): Promise<{ back: Int32Array; isOptimum: boolean }> {
    const { scorer, random, abortFlag, signal } = this.#context;
    const { columns } = this;
    let far: Int32Array = new Int32Array(0);
    for (let score = Infinity;;) {
      const steps = [{ kind: "climb", far }] as const;
      const seed = random.seed();
      const solved = await scorer.solve({
        columns,
        back,
        steps,
        seed,
        abortFlag,
        tabulate: true,
        log: true,
      });
      this.#log(solved.moves);
      back = solved.back;
      if (signal.aborted) return { back, isOptimum: false };
      const isLast = solved.score === score;
      const seemsDone = solved.moves.length <= FEW_MOVES * LOGGED_MOVE;
      const isOptimum = seemsDone && await this.#isOptimum(solved);
      if (isOptimum || isLast) return { back, isOptimum };

      score = solved.score;
      const { present } = solved.table!;
      const minCosts = await scorer.minCosts(solved.table!);
      far = rowNumbers(minCosts.length).filter((port) => minCosts[port] < present[port]);
      if (far.length === 0) return { back, isOptimum: !seemsDone && await this.#isOptimum(solved) };
    }
  }

  /** Whether no subtree of a tree gains on any edge. */
  async #isOptimum({ back, score }: Solved): Promise<boolean> {
    const { scorer, abortFlag, signal } = this.#context;
    const parts = Array.from({ length: Math.ceil(back.length / PORTS_PER_JOB) }, (_, part) => {
      const from = part * PORTS_PER_JOB;
      const steps = [{
        kind: "verify",
        from,
        to: Math.min(back.length, from + PORTS_PER_JOB),
      }] as const;
      return scorer.solve({ columns: this.columns, back, steps, seed: 0, abortFlag });
    });
    return (await Promise.all(parts)).every((part) => part.score === score) && !signal.aborted;
  }

  /** Gives the search's tree this shape, if that lowers its score by `minGain` or more. */
  adopt(back: Int32Array, minGain: number): void {
    this.#reshape(this.#shapeOf(back), minGain);
  }

  /** For a whole tree: gives it a shape with the same leaves, whatever its score. */
  adoptNamed(shape: NamedShape): void {
    this.#reshape(taxonTreeOf(this.#names(), shape), -Infinity);
  }

  /** For a whole tree: some ports as a shape with its leaves' names. */
  named(back: Int32Array): NamedShape {
    return namedShapeOf(this.#names(), this.#shapeOf(back));
  }

  /** Its leaves count from 1, as `#terminals` does. */
  #shapeOf(back: Int32Array): TaxonTree {
    const isUnrooted = this.#isUnrooted;
    const { parent, taxon } = fromPorts(back, this.columns.taxa, { isUnrooted });
    return { parent, taxon: isUnrooted ? taxon.map((own) => own < 0 ? own : own + 1) : taxon };
  }

  #names(): string[] {
    return ["", ...this.#terminals.map((id) => this.#context.start.names[id] ?? "")];
  }

  #reshape(shape: TaxonTree, minGain: number): void {
    this.#context.climb.edit((editor) => {
      this.#inner = editor.reshape(this.#inner, this.#terminals, shape, minGain) ?? this.#inner;
    });
  }

  #log(moves: Int32Array): void {
    const { climb } = this.#context;
    const names = this.#names();
    for (const move of loggedMoves(moves, (taxon) => names[taxon])) {
      climb.moves++;
      climb.settings.onMove?.(move);
    }
  }
}
