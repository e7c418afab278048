import { arrayOf, checkOption, wholeNumber } from "../../runtime/options.ts";
import { timePhase } from "../../runtime/phases.ts";
import { Random } from "../../runtime/random.ts";
import { checkRescored, type Scorer } from "../backend/backend.ts";
import { DenseEngine } from "../dense/dense_engine.ts";
import type { Engine, EngineContext } from "../engine.ts";
import { findOutgroup } from "../model/rooting.ts";
import type { NamedShape } from "../model/shapes.ts";
import { isUnbuilt, makeTree, type MutationData, mutationsOf, type Tree } from "../model/tree.ts";
import { charactersOf, withOtherReference } from "../model/tree_characters.ts";
import { isUnrestricted, type Settings } from "../optimize_options.ts";
import { HillClimb, type SavedClimb } from "../sparse/climb/hill_climb.ts";
import { rootOn } from "../sparse/climb/outgroup.ts";
import { SparseEngine } from "../sparse/sparse_engine.ts";
import { chooseEngine, type Work } from "./choose_engine.ts";
import { SectorEngine } from "./sectors.ts";
import { treeInShape } from "./tree_in_shape.ts";
import type { Finished, Workspace } from "./workspace.ts";

/**
 * A tree of plain DNA. It lives in the sparse engine's editor, which knows its root and its labels.
 * The dense engine borrows it as a shape over a matrix, and gives another shape back.
 */
export class MutationWorkspace implements Workspace {
  readonly canSearch = true;
  readonly climb: HillClimb;
  readonly #data: MutationData;
  readonly #outgroup: ReadonlySet<number> | undefined;
  /** While it is set, the editor's tree is out of date. */
  #borrower: DenseEngine | undefined;
  #ties: NamedShape[] = [];

  constructor(
    private readonly given: Tree,
    private readonly settings: Settings,
    private readonly scorer: Scorer,
    private readonly context: EngineContext,
    saved?: SavedClimb,
  ) {
    const { frozen = [], outgroup } = settings;
    checkOption("frozen", frozen, arrayOf(wholeNumber({ min: 0, max: given.names.length - 1 })));
    this.#data = mutationsOf(given);
    this.#outgroup = outgroup && findOutgroup(given, outgroup);
    const { random, signal, moveLog } = context;
    this.climb = new HillClimb(this.#data, {
      ...{ scorer, random, signal, moveLog },
      fewestReversions: settings.fewestReversions,
      keepsRoot: !settings.moveRoot,
      frozen: new Set(frozen),
      sourceShare: settings.sourceShare,
      sourceRandom: new Random(settings.sourceSeed ?? settings.seed),
    }, saved);
  }

  get score(): number {
    const { climb } = this;
    // The dense engine leaves out the mutations above a root that is held, as the editor does.
    return this.#borrower ? this.#borrower.score + climb.score - climb.indexedScore : climb.score;
  }

  /** Whether the sparse engine has the tree. */
  get isSparse(): boolean {
    return this.#borrower === undefined;
  }

  async start(shape: NamedShape | undefined): Promise<number> {
    const { unplaced } = this.#data;
    if (shape) {
      this.climb.adopt(shape);
    } else if (unplaced.length > 0 && this.#choose("building") === "dense") {
      this.#borrower = this.#openDense();
      await this.#borrower.build();
    } else if (unplaced.length > 0) {
      await this.sparseEngine().build();
    }
    if (!isUnbuilt(this.#data)) this.climb.fixRoot();
    return unplaced.length;
  }

  engineFor(stage: "climbing" | "deep search"): Engine {
    const { climb } = this;
    const choice = this.#choose(stage);
    if (choice === "dense") {
      if (this.#borrower) return this.#borrower;
      this.#borrower = this.#openDense();
      this.#borrower.load(climb.shape(), climb.indexedScore);
      return this.#borrower;
    }
    // The sparse engine has a quicker way of its own to drop the edges that are not needed.
    if (this.#borrower) {
      this.#takeBack(this.#borrower.binaryShape());
      climb.contractRedundant();
    }
    if (choice === "sparse") return this.sparseEngine();
    return new SectorEngine(climb, this.scorer, this.context);
  }

  sparseEngine(): Engine {
    return new SparseEngine(this.climb, this.#data.unplaced, this.context);
  }

  /**
   * A labelled node is kept through the search, even if its mutations leave it. Now its label
   * follows them. The dense engine, for its part, holds a root to all of its bases, even those that
   * the moves have taken from it. Now the editor lets those go.
   */
  settle(): boolean {
    const { climb } = this;
    if (!this.#borrower) return this.#data.annotations.size > 0 && climb.settleLabels();
    const { reference } = climb;
    this.#takeBackCollapsed();
    return climb.reference !== reference;
  }

  dropEmptyEdges(): void {
    if (this.isSparse) this.climb.contractEmptyEdges();
  }

  snapshot(): Tree {
    if (!this.#borrower) return makeTree(this.climb.current());
    return treeInShape(this.given, this.#borrower.shape(), this.climb.settings);
  }

  async finish(): Promise<Finished> {
    const { climb, scorer } = this;
    const outgroup = this.#outgroup;
    if (this.#borrower) this.#takeBackCollapsed();
    const rootMoved = climb.rootHasMoved;
    if (outgroup) climb.releaseRoot();
    const outgroupIsClade = outgroup && rootOn(climb, outgroup);

    const data = climb.current();
    if (!this.context.signal.aborted) {
      using _ = timePhase("scoring");
      const [perSite] = await scorer.siteScores([data.states]);
      checkRescored(climb.score, perSite.reduce((sum, cost) => sum + cost, 0), scorer);
    }
    const tree = makeTree({ ...data, isRooted: data.isRooted || outgroup !== undefined });
    return { tree, score: climb.score, outgroupIsClade, rootMoved };
  }

  ties(): NamedShape[] {
    return this.#ties;
  }

  #choose(stage: Work["stage"]): ReturnType<typeof chooseEngine> {
    const isRestricted = !isUnrestricted(this.settings);
    return chooseEngine(this.given, { stage, score: this.score, isRestricted });
  }

  #openDense(): DenseEngine {
    const { climb } = this;
    const own = charactersOf(this.given, "a search");
    const characters = climb.holdsRoot ? withOtherReference(own, climb.reference) : own;
    return new DenseEngine(characters, this.scorer, this.context);
  }

  #takeBack(shape: NamedShape): void {
    const ties = this.#borrower!.ties();
    if (ties.length > 0) this.#ties = ties;
    this.#borrower = undefined;
    this.climb.adopt(shape);
  }

  #takeBackCollapsed(): void {
    this.#takeBack(this.#borrower!.shape());
    // A root that was put back on its old edge may leave one half of that without a mutation.
    this.climb.contractEmptyEdges();
  }
}
