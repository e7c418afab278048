import { optionError } from "../../runtime/options.ts";
import { checkRescored, type Scorer } from "../backend/backend.ts";
import { DenseEngine } from "../dense/dense_engine.ts";
import type { Engine, EngineContext } from "../engine.ts";
import { outgroupLeaves, rootShapeOn } from "../model/rooting.ts";
import type { NamedShape } from "../model/shapes.ts";
import {
  dataOf,
  isUnbuilt,
  makeTree,
  plainDnaError,
  plainMatrixData,
  type Tree,
} from "../model/tree.ts";
import { charactersOf } from "../model/tree_characters.ts";
import type { Settings } from "../optimize_options.ts";
import { UNLIMITED } from "../sparse/moves/jobs.ts";
import type { Finished, Workspace } from "./workspace.ts";

/** The tree of a matrix, which the dense engine has from start to end. */
export class MatrixWorkspace implements Workspace {
  readonly #engine: DenseEngine;
  readonly #outgroup: ReadonlySet<string> | undefined;

  constructor(
    private readonly given: Tree,
    settings: Settings,
    private readonly scorer: Scorer,
    context: EngineContext,
  ) {
    refuseRestrictions(settings);
    this.#outgroup = settings.outgroup && outgroupLeaves(given, settings.outgroup);
    this.#engine = new DenseEngine(charactersOf(given, "a search"), scorer, context);
  }

  get score(): number {
    return this.#engine.score;
  }

  get canSearch(): boolean {
    return this.#engine.hasSeveralTrees;
  }

  async start(shape: NamedShape | undefined): Promise<number> {
    const { given } = this;
    const engine = this.#engine;
    const isNew = isUnbuilt(dataOf(given));
    if (isNew && !shape && this.canSearch) await engine.build();
    else engine.load(shape ?? given, await engine.lengthOf(shape ?? given));
    return isNew ? given.sampleCount - 1 : 0;
  }

  engineFor(): Engine {
    return this.#engine;
  }

  settle(): boolean {
    return false;
  }

  /** The dense engine gives no shape that has any. */
  dropEmptyEdges(): void {}

  snapshot(): Tree {
    return makeTree(plainMatrixData(this.#engine.shape(), this.#engine.characters));
  }

  async finish(): Promise<Finished> {
    const engine = this.#engine;
    const collapsed = engine.collapsedShape();
    checkRescored(engine.score, await engine.lengthOf(collapsed), this.scorer);
    const rooted = this.#outgroup && rootShapeOn(collapsed, this.#outgroup);
    const shape = rooted?.shape ?? engine.shape();
    return {
      tree: makeTree({ ...plainMatrixData(shape, engine.characters), isRooted: Boolean(rooted) }),
      // A root within a polytomy resolves it in part, which may shorten the tree.
      score: await engine.lengthOf(shape),
      outgroupIsClade: rooted?.isClade,
      rootMoved: false,
    };
  }

  ties(): NamedShape[] {
    return this.#engine.ties();
  }
}

function refuseRestrictions({ radius, frozen, sourceShare, driftRounds }: Settings): void {
  const given = Object.entries({
    radius: radius !== 0 && radius < UNLIMITED,
    frozen: Boolean(frozen?.length),
    sourceShare: sourceShare < 1,
    driftRounds: driftRounds > 0,
  }).find(([, isGiven]) => isGiven)?.[0];
  if (given) throw optionError((name) => plainDnaError(name(given)).message);
}
