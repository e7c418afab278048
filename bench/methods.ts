import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import type { Solved, Step } from "../core/parsimony/dense/moves/solver.ts";
import { dataOf } from "../core/parsimony/model/tree.ts";
import { searchIndexOf } from "../core/parsimony/moves.ts";
import { resolveOptions } from "../core/parsimony/optimize_options.ts";
import { cutSector } from "../core/parsimony/search/cut_sector.ts";
import { populationSearch } from "../core/parsimony/search/deep_search.ts";
import { SearchContext } from "../core/parsimony/search/search_context.ts";
import { solveSectors } from "../core/parsimony/search/sectors.ts";
import { driftSearch } from "../core/parsimony/sparse/climb/drift.ts";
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
  const { columns } = cutSector(searchIndexOf(await readTree(ZILLA)), 0, () => true);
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
  const sectorSearch = (run: SearchContext) => (): Promise<number> => solveSectors(run);
  for (
    const [name, sources] of Object.entries({
      Zilla: ZILLA,
      "larch-startmat": { mat: `${DATA}/trees/larch-startmat.pb.gz` },
    })
  ) {
    const { tree, score } = await optimize(await readTree(sources), { backend: scorer });
    const scores = await Array.fromAsync(
      [driftSearch, sectorSearch, populationSearch],
      async (method) => {
        using run = new SearchContext(
          dataOf(tree),
          resolveOptions({ maxSeconds: SECONDS }),
          scorer,
        );
        if (method === populationSearch && !run.fitsColumns) return NaN;
        for (const iterate = method(run); !run.signal.aborted;) await iterate();
        return run.climb.score;
      },
    );
    row(name, score, ...scores);
  }
}
