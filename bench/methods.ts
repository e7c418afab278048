import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import { packColumns } from "../core/parsimony/dense/columns/columns.ts";
import { patternsOf } from "../core/parsimony/dense/columns/patterns.ts";
import { DenseEngine } from "../core/parsimony/dense/dense_engine.ts";
import type { Solved, Step } from "../core/parsimony/dense/moves/solver.ts";
import type { Engine, EngineContext } from "../core/parsimony/engine.ts";
import { mutationsOf, type Tree } from "../core/parsimony/model/tree.ts";
import { charactersOf, hasCharacters } from "../core/parsimony/model/tree_characters.ts";
import { Deadline } from "../core/parsimony/search/deadline.ts";
import { SectorEngine } from "../core/parsimony/search/sectors.ts";
import { HillClimb, plainClimbSettings } from "../core/parsimony/sparse/climb/hill_climb.ts";
import { UNLIMITED } from "../core/parsimony/sparse/moves/jobs.ts";
import { SparseEngine } from "../core/parsimony/sparse/sparse_engine.ts";
import { Random } from "../core/runtime/random.ts";
import { optimize, readTree } from "../mod.ts";
import { table, THREADS } from "./measure.ts";
import { DATA } from "./public_trees.ts";

const ZILLA = { alignment: `${DATA}/alignments/zilla500.phy` };
const TREES = 12;
const SECONDS = 8;

/** What each method of the deep search gives on its own. */
export async function methods(): Promise<void> {
  const scorer = new CpuScorer(THREADS);
  try {
    await compareSteps(scorer);
    await compareSearches(scorer);
  } finally {
    scorer.close();
  }
}

async function compareSteps(scorer: CpuScorer): Promise<void> {
  const row = table(`Steps on ${TREES} Zilla trees`, "Step", "From", "Mean score", "ms per tree");
  const columns = packColumns(patternsOf(charactersOf(await readTree(ZILLA), "a search")));
  async function apply(
    name: string,
    from: string,
    trees: Partial<Solved>[],
    ...steps: Step[]
  ): Promise<Solved[]> {
    const began = performance.now();
    const solved = await Array.fromAsync(
      trees,
      ({ back }, seed) => scorer.solve({ columns, back, steps, seed }),
    );
    row(
      name,
      from,
      solved.reduce((sum, { score }) => sum + score, 0) / TREES,
      (performance.now() - began) / TREES,
    );
    return solved;
  }
  const climb: Step = { kind: "climb" };
  const built = await apply("addition", "", Array(TREES).fill({}), { kind: "build" });
  await apply("SPR", "addition", built, { kind: "climb", tbrRadius: 0 });
  const climbed = await apply("SPR and TBR", "addition", built, climb);
  await apply("annealing", "SPR and TBR", climbed, {
    kind: "anneal",
    startTemperature: 1.6,
    sweeps: 30,
  }, climb);
  const ratcheted = await apply(
    "ratchet",
    "SPR and TBR",
    climbed,
    { kind: "ratchet", times: 10 },
    climb,
  );
  await apply("fusing", "ratchet", ratcheted, {
    kind: "fuse",
    donors: ratcheted.map(({ back }) => back),
  }, climb);
}

async function compareSearches(scorer: CpuScorer): Promise<void> {
  const row = table(
    `${SECONDS} s of one method after the default search`,
    "Data",
    "Default",
    "Drift",
    "Sectors",
    "Whole tree as columns",
  );
  for (
    const [name, sources] of Object.entries({
      Zilla: ZILLA,
      "larch-startmat": { mat: `${DATA}/trees/larch-startmat.pb.gz` },
    })
  ) {
    const { tree, score } = await optimize(await readTree(sources), { backend: scorer });
    const scores = await Array.fromAsync(ENGINES, async (open) => {
      using deadline = Deadline.after(SECONDS, undefined);
      const { signal, abortFlag } = deadline;
      const engine = open(tree, score, scorer, {
        ...{ signal, abortFlag, random: new Random(1), moveLog: { count: 0 } },
        report: () => {},
        checkpoint: () => Promise.resolve(),
      });
      while (engine && !signal.aborted) await engine.iterate(UNLIMITED);
      return engine?.score ?? NaN;
    });
    row(name, score, ...scores);
  }
}

type Opener = (
  tree: Tree,
  score: number,
  scorer: CpuScorer,
  context: EngineContext,
) => Engine | undefined;

const climbOf = (tree: Tree, scorer: CpuScorer, { signal }: EngineContext): HillClimb =>
  new HillClimb(mutationsOf(tree), plainClimbSettings(scorer, signal));

/** Each engine on an optimised tree, whether or not it would be chosen. */
const ENGINES: readonly Opener[] = [
  (tree, _, scorer, context) => new SparseEngine(climbOf(tree, scorer, context), [], context),
  (tree, _, scorer, context) => new SectorEngine(climbOf(tree, scorer, context), scorer, context),
  (tree, score, scorer, context) => {
    if (!hasCharacters(tree)) return undefined;
    const engine = new DenseEngine(charactersOf(tree, "a search"), scorer, context);
    engine.load(tree, score);
    return engine;
  },
];
