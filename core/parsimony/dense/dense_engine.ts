/** `optimize` for the tree of a matrix, which is searched as columns from start to end. */
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { InputError } from "../../runtime/errors.ts";
import { optionError } from "../../runtime/options.ts";
import { timePhase } from "../../runtime/phases.ts";
import { Random } from "../../runtime/random.ts";
import { checkRescored, type Scorer } from "../backend/backend.ts";
import { leaseScorer } from "../backend/lease.ts";
import { charactersOf, isUnbuilt } from "../matrix/any_tree.ts";
import { makeMatrixTree, plainDnaError } from "../matrix/matrix_tree.ts";
import { type Characters, patternsOf, shapeOfPorts } from "../model/characters.ts";
import { outgroupLeaves, rootShapeOn } from "../model/rooting.ts";
import { leafNames, namedShapeOf, taxonTreeOf } from "../model/shapes.ts";
import { childrenOf, subtreeEnds } from "../model/state_tree.ts";
import type { NamedShape, Tree } from "../model/tree.ts";
import {
  type Optimized,
  type OptimizeOptions,
  type OptimizeProgress,
  resolveOptions,
  type Searched,
  type Settings,
} from "../optimize_options.ts";
import { Checkpoints } from "../search/checkpoints.ts";
import { Deadline } from "../search/deadline.ts";
import { UNLIMITED } from "../sparse/moves/jobs.ts";
import { type Columns, packColumns, rowLength } from "./columns/columns.ts";
import { RowStore } from "./kernels/row_store.ts";
import { FitchTree, fitchTreeRows } from "./moves/fitch_tree.ts";
import { MIN_TAXA_TO_SEARCH, toPorts } from "./moves/ports.ts";
import { SIDEWAYS_ROUNDS } from "./moves/quick_search.ts";
import { loggedMoves, type Solved, type Step } from "./moves/solver.ts";
import { collapse } from "./population/collapse.ts";
import { type ColumnSolver, Population } from "./population/population.ts";

/** Beyond this, the rows of one search would not fit WebAssembly's memory. */
const MAX_ROW_BYTES = 2 ** 31 - 2 ** 24;

export async function searchMatrix(
  start: Tree,
  options: OptimizeOptions,
  shape?: NamedShape,
): Promise<Searched> {
  using _ = timePhase("searching");
  const began = performance.now();
  const settings = resolveOptions(options);
  refuseRestrictions(settings);
  const outgroup = settings.outgroup && outgroupLeaves(start, settings.outgroup);
  using lease = leaseScorer(options);
  using deadline = new Deadline(settings.maxSeconds, settings.signal);
  const search = new MatrixSearch(start, settings, lease.scorer, deadline);
  const { found, startScore, stopped } = await search.run(shape);

  const keepsRoot = !isUnbuilt(start) && search.rounds > 0 && search.iterations === 0;
  const rootSide = outgroup ?? (keepsRoot ? firstSideOfRoot(start) : undefined);
  const rooted = rootSide && rootShapeOn(found, rootSide);
  const { characters } = search;
  const tree = makeMatrixTree(rooted?.shape ?? found, { characters, isRooted: Boolean(outgroup) });
  const { rounds, iterations, moves } = search;
  const result = {
    tree,
    startScore,
    score: await search.lengthOf(tree),
    ...{ rounds, iterations, moves, stopped },
    placed: isUnbuilt(start) ? start.sampleCount - 1 : 0,
    outgroupIsClade: outgroup && rooted!.isClade,
    rootMoved: false,
    cladeChanges: 0,
    seconds: (performance.now() - began) / 1000,
    backend: lease.scorer.name,
  };
  return { result, ties: () => search.ties() };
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

/** The leaves on one side of a tree's root, if that lies on an edge. */
function firstSideOfRoot({ parent, names }: NamedShape): Set<string> | undefined {
  const end = subtreeEnds(parent);
  if (childrenOf(end, 0).length !== 2) return undefined;
  return new Set(leafNames({ names: names.slice(1, end[1]) }));
}

class MatrixSearch implements ColumnSolver {
  readonly characters: Characters;
  readonly columns: Columns;
  rounds = 0;
  iterations = 0;
  moves = 0;
  readonly #random: Random;
  #ties: readonly Int32Array[] = [];

  constructor(
    private readonly start: Tree,
    private readonly settings: Settings,
    private readonly scorer: Scorer,
    private readonly deadline: Deadline,
  ) {
    this.characters = charactersOf(start, "a search");
    this.columns = packColumns(patternsOf(this.characters));
    this.#random = new Random(settings.seed);
    if (fitchTreeRows(this.columns.taxa) * rowLength(this.columns) * 4 > MAX_ROW_BYTES) {
      throw new InputError("the matrix is too large to search: its sets would take over 2 GiB.");
    }
  }

  async run(
    given: NamedShape | undefined,
  ): Promise<{ found: NamedShape; startScore: number; stopped: Optimized["stopped"] }> {
    const { settings, start, columns: { taxa } } = this;
    const shape = given ?? (isUnbuilt(start) && taxa >= MIN_TAXA_TO_SEARCH ? undefined : start);
    const isIdle = settings.radius === 0 || taxa < MIN_TAXA_TO_SEARCH;
    if (shape && isIdle) {
      return { found: shape, startScore: await this.lengthOf(shape), stopped: "converged" };
    }

    const back = shape && toPorts(taxonTreeOf(this.characters.taxa, shape), taxa);
    let best = await this.solve(back, shape ? [] : [{ kind: "build" }]);
    const startScore = shape ? await this.lengthOf(shape) : best.score;
    let stopped: Optimized["stopped"] = "converged";
    if (!isIdle) ({ best, stopped } = await this.#descend(best, shape === undefined));
    if (!isIdle && settings.effort === "deep") {
      ({ best } = await this.#descend(await this.#searchDeeply(best), false));
      stopped = "maxRounds";
    }
    if (this.deadline.signal.aborted) stopped = this.deadline.reason;

    const found = this.#collapsed(best.back);
    checkRescored(best.score, await this.lengthOf(found), this.scorer);
    return { found, startScore, stopped };
  }

  solve(
    back: Int32Array | undefined,
    steps: readonly Step[],
    log: boolean = false,
  ): Promise<Solved> {
    const { columns, deadline: { abortFlag } } = this;
    return this.scorer.solve({ columns, back, steps, seed: this.#random.seed(), abortFlag, log });
  }

  async lengthOf(shape: NamedShape): Promise<number> {
    const tree = taxonTreeOf(this.characters.taxa, shape);
    return (await this.scorer.treeLengths(this.columns, [tree]))[0];
  }

  ties(): NamedShape[] {
    const { characters } = this;
    return this.#ties.map((back) => namedShapeOf(characters.taxa, shapeOfPorts(characters, back)));
  }

  /** Rounds in which every subtree tries every edge, with near SPR and TBR after each. */
  async #descend(
    start: Solved,
    isNew: boolean,
  ): Promise<{ best: Solved; stopped: Optimized["stopped"] }> {
    const { maxRounds, minImprovement } = this.settings;
    const climb: Step = { kind: "climb", far: rowNumbers(start.back.length) };
    // Near moves are far cheaper, so a tree that was just built gets those first.
    let steps: Step[] = isNew ? [{ kind: "drift", rounds: SIDEWAYS_ROUNDS }] : [climb];
    let best = start;
    while (!this.deadline.signal.aborted && this.rounds < maxRounds) {
      this.rounds++;
      const before = best.score;
      best = await this.solve(best.back, steps, true);
      this.#log(best.moves);
      this.#report("climbing", best.score);
      if (steps[0] === climb && best.score === before) return { best, stopped: "converged" };
      if (before - best.score < minImprovement * before) return { best, stopped: "minImprovement" };
      steps = [climb];
    }
    return { best, stopped: "maxRounds" };
  }

  async #searchDeeply(start: Solved): Promise<Solved> {
    const { characters, settings, deadline: { signal } } = this;
    const population = new Population(this, this.#random, start);
    const checkpoints = new Checkpoints(settings, start.score);
    while (this.iterations < settings.iterations && !signal.aborted) {
      this.iterations++;
      await population.iterate(signal);
      const { back, score } = population.best;
      this.#report("deep search", score);
      await checkpoints.offer(score, () => makeMatrixTree(this.#collapsed(back), { characters }));
    }
    this.#ties = population.ties;
    return population.best;
  }

  #collapsed(back: Int32Array): NamedShape {
    const { characters } = this;
    const tree = new FitchTree(this.columns, new RowStore());
    tree.adopt(back);
    const keeps = collapse(tree, patternsOf(characters));
    return namedShapeOf(characters.taxa, shapeOfPorts(characters, back, keeps));
  }

  #log(moves: Int32Array): void {
    for (const move of loggedMoves(moves, (taxon) => this.characters.taxa[taxon])) {
      this.moves++;
      this.settings.onMove?.({ ...move, round: this.rounds });
    }
  }

  #report(stage: OptimizeProgress["stage"], score: number): void {
    const { rounds: round, iterations: iteration, moves } = this;
    this.settings.onProgress?.({ stage, round, iteration, done: 1, score, moves });
  }
}
