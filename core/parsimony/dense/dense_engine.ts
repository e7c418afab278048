import { InputError } from "../../runtime/errors.ts";
import { timePhase } from "../../runtime/phases.ts";
import type { Engine, EngineContext } from "../engine.ts";
import { type Characters, hasReference } from "../model/characters.ts";
import { rootShapeOn } from "../model/rooting.ts";
import { leafNames, type NamedShape, taxonTreeOf } from "../model/shapes.ts";
import { childrenOf, subtreeEnds } from "../model/state_tree.ts";
import { type Columns, packColumns, rowLength } from "./columns/columns.ts";
import { patternsOf } from "./columns/patterns.ts";
import { RowStore } from "./kernels/row_store.ts";
import { FitchTree, fitchTreeRows } from "./moves/fitch_tree.ts";
import { MIN_TAXA_TO_SEARCH, namedShapeOfPorts, toPorts } from "./moves/ports.ts";
import { SIDEWAYS_ROUNDS } from "./moves/quick_search.ts";
import type { DenseScorer } from "./moves/scorer.ts";
import { loggedMoves, type Solved, type SolveJob, type Step } from "./moves/solver.ts";
import { BUILD, type ColumnSolver, DRIFT } from "./population/breeding.ts";
import { collapse } from "./population/collapse.ts";
import { fuseStarts } from "./population/fused_starts.ts";
import { Population } from "./population/population.ts";
import type { CollapsedTree } from "./population/tree_collection.ts";

/** Beyond this, the rows of one search would not fit WebAssembly's memory. */
const MAX_ROW_BYTES = 2 ** 31 - 2 ** 24;
const PORTS_PER_SCAN = 800;

// The shares of a round that are done after its near moves, and after its scan for far ones.
const NEAR_SHARE = 0.2;
const SCAN_SHARE = 0.8;

/** The engine for a matrix. It holds a binary tree, and searches it as bit-parallel columns. */
export class DenseEngine implements Engine, ColumnSolver {
  readonly columns: Columns;
  score = Infinity;
  /** Undefined for too few taxa, which have only one tree. */
  #back: Int32Array | undefined;
  /** The tree as it was given, for as long as no step has touched it. */
  #given: NamedShape | undefined;
  /** The leaves on one side of the given tree's root, where no reference holds that in place. */
  #rootSide: ReadonlySet<string> | undefined;
  /** What the last round has found after its near moves, unless the tree has changed since. */
  #lastRound: "far move" | "no move" | undefined;
  #collapsed: CollapsedTree | undefined;
  #population: Population | undefined;
  #fitchTree: FitchTree | undefined;

  /** It has no tree until `load` or `build`. */
  constructor(
    readonly characters: Characters,
    private readonly scorer: DenseScorer,
    private readonly context: EngineContext,
  ) {
    using _ = timePhase("indexing");
    this.columns = packColumns(patternsOf(characters));
    if (fitchTreeRows(this.columns.taxa) * rowLength(this.columns) * 4 > MAX_ROW_BYTES) {
      throw new InputError("the matrix is too large to search: its sets would take over 2 GiB.");
    }
  }

  get hasSeveralTrees(): boolean {
    return this.columns.taxa >= MIN_TAXA_TO_SEARCH;
  }

  /** Whether `shape` puts back the root of a tree that was given. */
  get hasRootSide(): boolean {
    return this.#rootSide !== undefined;
  }

  /** Takes on a tree of all the taxa, whose score the caller knows. */
  load(shape: NamedShape, score: number): void {
    const { taxa } = this.characters;
    this.score = score;
    this.#given = shape;
    if (this.hasSeveralTrees) this.#back = toPorts(taxonTreeOf(taxa, shape), taxa.length);
    if (!hasReference(this.characters)) this.#rootSide = firstSideOfRoot(shape);
  }

  /** The score of any tree of all the taxa, with its polytomies as they are. */
  async lengthOf(shape: NamedShape): Promise<number> {
    const tree = taxonTreeOf(this.characters.taxa, shape);
    return (await this.scorer.treeLengths(this.columns, [tree]))[0];
  }

  async build(): Promise<void> {
    this.#take(await this.solve(undefined, [BUILD]));
  }

  async prepare(_radius: number, isNew: boolean): Promise<void> {
    if (!isNew) return;
    this.#rootSide = undefined;
    this.#take(await fuseStarts(this, this.#back!));
  }

  /** Near moves; then every subtree on every edge; and if none of those gains, the groups. */
  async climb(): Promise<boolean> {
    const { context } = this;
    if (this.#lastRound === "no move") {
      context.report(1);
      return false;
    }
    const before = this.score;
    const followsFarMove = this.#lastRound === "far move";
    // A gain often opens further ones a few equal moves away. Without one, the tree is left alone.
    await this.#apply([followsFarMove ? DRIFT : { kind: "climb" }]);
    if (!followsFarMove && this.score < before) {
      await this.#apply([{ kind: "drift", rounds: SIDEWAYS_ROUNDS }]);
    }
    context.report(NEAR_SHARE);
    const far = await this.#scan();
    context.report(SCAN_SHARE);

    const scanned = this.score;
    if (far.length > 0) await this.#apply([{ kind: "climb", far }]);
    else if (!context.signal.aborted) await this.#regroup();
    this.#lastRound = this.score < scanned ? "far move" : "no move";
    context.report(1);
    await context.checkpoint();
    return this.score < before;
  }

  exceeds(): boolean {
    return false;
  }

  async drift(): Promise<void> {
    await this.#apply([DRIFT]);
  }

  async iterate(): Promise<void> {
    const { random, signal } = this.context;
    this.#population ??= new Population(this, random, await this.solve(this.#back, []));
    await this.#population.iterate(signal);
    this.#rootSide = undefined;
    this.#take(this.#population.best);
  }

  solve(
    back: Int32Array | undefined,
    steps: readonly Step[],
    log: boolean = false,
  ): Promise<Solved> {
    const { columns, context: { abortFlag, random } } = this;
    return this.#run({ columns, back, steps, seed: random.seed(), abortFlag, log });
  }

  /** The tree without the edges that it does not need. It has exactly `score`. */
  collapsedShape(): NamedShape {
    return this.#given ?? namedShapeOfPorts(this.characters, this.#back!, this.#collapse().keeps);
  }

  /** The same, with the root where the given tree had it. */
  shape(): NamedShape {
    const shape = this.collapsedShape();
    return this.#rootSide && !this.#given ? rootShapeOn(shape, this.#rootSide).shape : shape;
  }

  binaryShape(): NamedShape {
    return namedShapeOfPorts(this.characters, this.#back!);
  }

  /** Some trees that the deep search has met at its best score. */
  ties(): NamedShape[] {
    return (this.#population?.ties ?? []).map((back) => namedShapeOfPorts(this.characters, back));
  }

  async #run(job: SolveJob): Promise<Solved> {
    using _ = timePhase("searching");
    return await this.scorer.solve(job);
  }

  #take({ back, score }: Solved): void {
    this.#back = back;
    this.score = score;
    this.#given = undefined;
    this.#lastRound = undefined;
  }

  /** Runs steps on the engine's own tree, and logs their moves. */
  async #apply(steps: readonly Step[]): Promise<void> {
    const { moveLog } = this.context;
    const solved = await this.solve(this.#back, steps, moveLog.onMove !== undefined);
    this.#take(solved);
    moveLog.count += solved.moveCount;
    for (const move of loggedMoves(solved.moves, (taxon) => this.characters.taxa[taxon])) {
      moveLog.onMove?.(move);
    }
  }

  /** The ports that gain on some edge. The parts are fixed, so the threads do not matter. */
  async #scan(): Promise<Int32Array> {
    const { columns, context: { abortFlag } } = this;
    const back = this.#back!;
    const parts: Promise<Solved>[] = [];
    for (let from = 0; from < back.length; from += PORTS_PER_SCAN) {
      const scan: Step = { kind: "scan", from, to: Math.min(back.length, from + PORTS_PER_SCAN) };
      parts.push(this.#run({ columns, back, steps: [scan], seed: 0, abortFlag }));
    }
    return Int32Array.from((await Promise.all(parts)).flatMap(({ gaining }) => gaining));
  }

  async #regroup(): Promise<void> {
    const { keeps } = this.#collapse();
    if (keeps.includes(0)) await this.#apply([{ kind: "regroup", keeps }]);
  }

  #collapse(): CollapsedTree {
    using _ = timePhase("editing");
    const back = this.#back!;
    if (!this.#collapsed?.back.every((far, port) => far === back[port])) {
      this.#fitchTree ??= new FitchTree(this.columns, new RowStore());
      this.#fitchTree.adopt(back);
      this.#collapsed = { back, keeps: collapse(this.#fitchTree, patternsOf(this.characters)) };
    }
    return this.#collapsed!;
  }
}

/** The leaves on one side of a tree's root, if that lies on an edge. */
function firstSideOfRoot({ parent, names }: NamedShape): Set<string> | undefined {
  const end = subtreeEnds(parent);
  if (childrenOf(end, 0).length !== 2) return undefined;
  return new Set(leafNames({ names: names.slice(1, end[1]) }));
}
