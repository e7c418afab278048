import { formatCount } from "../../runtime/errors.ts";
import { arrayOf, checkOption, wholeNumber } from "../../runtime/options.ts";
import { timePhase } from "../../runtime/phases.ts";
import { Random } from "../../runtime/random.ts";
import { warn } from "../../runtime/task.ts";
import { checkRescored, type Scorer } from "../backend/backend.ts";
import { DenseEngine } from "../dense/dense_engine.ts";
import type { Engine, EngineContext } from "../engine.ts";
import { findOutgroup } from "../model/rooting.ts";
import { countLeaves, type NamedShape } from "../model/shapes.ts";
import { isUnbuilt, makeTree, type MutationData, mutationsOf, type Tree } from "../model/tree.ts";
import { charactersOf, shareCharacters, withOtherReference } from "../model/tree_characters.ts";
import { isUnrestricted, type Settings } from "../optimize_options.ts";
import { type ClimbSettings, HillClimb, type SavedClimb } from "../sparse/climb/hill_climb.ts";
import { rootOn } from "../sparse/climb/outgroup.ts";
import { isPoorStart, rebuild } from "../sparse/climb/rebuild.ts";
import { SparseEngine } from "../sparse/sparse_engine.ts";
import { chooseEngine } from "./choose_engine.ts";
import { SectorEngine } from "./sectors.ts";
import { climbInShape, treeInShape } from "./tree_in_shape.ts";
import { warnOfStoppedPlacement } from "./warnings.ts";
import type { Finished, Workspace } from "./workspace.ts";

/** The dense engine while it has the tree, and what the sparse one knew of the root. */
interface Loan {
  readonly engine: DenseEngine;
  readonly rootBases: SavedClimb["rootBases"];
  /** The mutations above a root that is held, which the engine's score leaves out. */
  readonly uncounted: number;
}

/**
 * A tree of plain DNA. It starts and ends in the sparse engine's editor, which knows its root and
 * its labels. The dense engine borrows it as a shape over a matrix, and gives another shape back.
 */
export class MutationWorkspace implements Workspace {
  readonly canSearch = true;
  readonly #data: MutationData;
  readonly #climbSettings: ClimbSettings;
  readonly #outgroup: ReadonlySet<number> | undefined;
  /** At most one of these two is set. */
  #climb: HillClimb | undefined;
  #loan: Loan | undefined;
  #ties: NamedShape[] = [];

  constructor(
    private readonly given: Tree,
    private readonly settings: Settings,
    private readonly scorer: Scorer,
    private readonly context: EngineContext,
    saved?: SavedClimb,
  ) {
    const { frozen = [], outgroup } = settings;
    this.#data = mutationsOf(given);
    const lastNode = this.#data.parent.length - 1;
    checkOption("frozen", frozen, arrayOf(wholeNumber({ min: 0, max: lastNode })));
    this.#outgroup = outgroup && findOutgroup(given, outgroup);
    const { random, signal, moveLog } = context;
    this.#climbSettings = {
      ...{ scorer, random, signal, moveLog },
      fewestReversions: settings.fewestReversions,
      keepsRoot: !settings.moveRoot,
      frozen: new Set(frozen),
      sourceShare: settings.sourceShare,
      sourceRandom: new Random(settings.sourceSeed ?? settings.seed),
    };
    this.#climb = saved && new HillClimb(this.#data, this.#climbSettings, saved);
  }

  get score(): number {
    return this.#loan ? this.#loan.engine.score + this.#loan.uncounted : this.#climb!.score;
  }

  /** Undefined while the dense engine has the tree. */
  get climb(): HillClimb | undefined {
    return this.#climb;
  }

  async start(shape: NamedShape | undefined): Promise<number> {
    const { given } = this;
    const { unplaced } = this.#data;
    if (shape) {
      this.#climb = climbInShape(given, shape, this.#climbSettings);
    } else if (chooseEngine(given, { stage: "building" }) === "dense") {
      const engine = new DenseEngine(charactersOf(given, "a search"), this.scorer, this.context);
      this.#loan = { engine, rootBases: undefined, uncounted: 0 };
      await engine.build();
    } else {
      this.#climb = new HillClimb(this.#data, this.#climbSettings);
      if (unplaced.length > 0) await this.sparseEngine().build();
    }
    if (!isUnbuilt(this.#data)) this.#climb!.fixRoot();
    return unplaced.length;
  }

  async rebuildIfPoor(): Promise<void> {
    const { settings } = this;
    const climb = this.#climb!;
    // A negative radius doubles until it is no limit.
    const radius = settings.radius < 0 ? Infinity : settings.radius;
    const mayRebuild = isUnrestricted({ ...settings, radius }) && this.#data.annotations.size === 0;
    if (!mayRebuild || this.#choose("climbing") !== "sparse") return;
    if (!await isPoorStart(climb, countLeaves(this.#data))) return;

    const rival = new HillClimb(this.#data, this.#climbSettings, climb.save());
    await rebuild(rival, this.context.report);
    if (rival.score >= climb.score) return;
    this.#climb = rival;
    warn(
      settings,
      "startRebuilt",
      "many of the start tree's samples were far from their relatives, so a tree was built anew " +
        `from the genotypes, which scores ${formatCount(rival.score)}; the moves start from that`,
    );
    if (this.context.signal.aborted) warnOfStoppedPlacement(settings);
  }

  engineFor(stage: "climbing" | "deep search"): Engine {
    const choice = this.#choose(stage);
    if (choice === "dense") return this.#loan?.engine ?? this.#lend();
    // The sparse engine has a quicker way of its own to drop the edges that are not needed.
    if (this.#loan) this.#takeBack(this.#loan.engine.binaryShape()).contractRedundant();
    if (choice === "sparse") return this.sparseEngine();
    return new SectorEngine(this.#climb!, this.scorer, this.context);
  }

  #choose(stage: "climbing" | "deep search"): ReturnType<typeof chooseEngine> {
    const isRestricted = !isUnrestricted(this.settings);
    return chooseEngine(this.given, { stage, score: this.score, isRestricted });
  }

  sparseEngine(): Engine {
    return new SparseEngine(this.#climb!, this.#data.unplaced, this.context);
  }

  /**
   * A labelled node is kept through the search, even if its mutations leave it. Now its label
   * follows them. The dense engine, for its part, holds a root to all of its bases, even those that
   * the moves have taken from it. Now the editor lets those go.
   */
  settle(): boolean {
    if (!this.#loan) return this.#data.annotations.size > 0 && this.#climb!.settleLabels();
    const { uncounted } = this.#loan;
    if (uncounted === 0) return false;
    const { score, indexedScore } = this.#takeBackCollapsed();
    return score - indexedScore < uncounted;
  }

  dropEmptyEdges(): void {
    // Contracting some may give others another assignment, in which they are empty.
    while (this.#climb?.contractEmptyEdges() && !this.context.signal.aborted);
  }

  snapshot(): Tree {
    return makeTree((this.#climb ?? this.#climbOf(this.#loan!.engine.shape())).current());
  }

  async finish(): Promise<Finished> {
    const { scorer } = this;
    const outgroup = this.#outgroup;
    const loan = this.#loan;
    if (loan && !outgroup && !loan.rootBases?.length && !loan.engine.hasRootSide) {
      return this.#finishWithoutRoot(loan.engine);
    }
    const climb = this.#climb ?? this.#takeBackCollapsed();
    const rootMoved = climb.rootHasMoved;
    if (outgroup) climb.releaseRoot();
    const outgroupIsClade = outgroup && rootOn(climb, outgroup);

    const current = climb.untilNextEdit();
    const data = { ...current, isRooted: current.isRooted || outgroup !== undefined };
    shareCharacters(this.#data, data);
    if (!this.context.signal.aborted) {
      using _ = timePhase("scoring");
      const [perSite] = await scorer.siteScores([data.states]);
      checkRescored(climb.score, perSite.reduce((sum, cost) => sum + cost, 0), scorer);
    }
    return { tree: makeTree(data), score: climb.score, outgroupIsClade, rootMoved };
  }

  ties(): NamedShape[] {
    return this.#loan?.engine.ties() ?? this.#ties;
  }

  /** With no root to look after, the editor has nothing to add. */
  #finishWithoutRoot(engine: DenseEngine): Finished {
    const tree = treeInShape(this.given, engine.collapsedShape(), this.settings.fewestReversions);
    // The mutations are found without the columns, so they are a check on the tracked score.
    const score = mutationsOf(tree).assignment!.changes.length;
    checkRescored(engine.score, score, this.scorer);
    return { tree, score, outgroupIsClade: undefined, rootMoved: false };
  }

  #lend(): DenseEngine {
    const climb = this.#climb!;
    const uncounted = climb.score - climb.indexedScore;
    const own = charactersOf(this.given, "a search");
    const characters = uncounted > 0 ? withOtherReference(own, climb.reference) : own;
    const engine = new DenseEngine(characters, this.scorer, this.context);
    engine.load(climb.shape(), climb.indexedScore);
    this.#loan = { engine, rootBases: climb.rootBases, uncounted };
    this.#climb = undefined;
    return engine;
  }

  #climbOf(shape: NamedShape): HillClimb {
    return climbInShape(this.given, shape, this.#climbSettings, this.#loan!.rootBases);
  }

  #takeBack(shape: NamedShape): HillClimb {
    const ties = this.#loan!.engine.ties();
    if (ties.length > 0) this.#ties = ties;
    this.#climb = this.#climbOf(shape);
    this.#loan = undefined;
    return this.#climb;
  }

  #takeBackCollapsed(): HillClimb {
    const climb = this.#takeBack(this.#loan!.engine.shape());
    // A root that was put back on its old edge may leave one half of that without a mutation.
    climb.contractEmptyEdges();
    return climb;
  }
}
