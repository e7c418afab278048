/**
 * Runs the named benchmarks, or all of them: `deno task bench [--baseline] [NAME...]`. With
 * `--baseline`, each is followed by the same benchmark of the last release.
 */
import { cpus, totalmem } from "node:os";
import { runBaselineBenchmarks } from "./baseline.ts";
import { blocksCohort, blocksSpeed, blocksTrailing } from "./blocks.ts";
import { cohortSpeed } from "./cohorts.ts";
import { dailyJob, placement } from "./daily_job.ts";
import { alignments, building, zilla } from "./deep_search.ts";
import { scores, speed } from "./default_search.ts";
import { denseSearch } from "./dense_search.ts";
import { costOfAuto, residentSearches } from "./gpu.ts";
import { largeBuild } from "./large_build.ts";
import { largePlacement } from "./large_placement.ts";
import { largeSearch, threadsBesidePeer } from "./large_search.ts";
import { bootstrapAccuracy, bootstrapSpeed, morphology, treebase } from "./matrices.ts";
import { THREADS } from "./measure.ts";
import { methods } from "./methods.ts";
import { oddShapes } from "./odd_shapes.ts";
import { pandemic, scale } from "./pandemics.ts";
import { findPeer } from "./peers.ts";
import { DATA, hasPublicData } from "./public_trees.ts";
import { longReadsSpeed, readsBesideRelease, readsSpeed, readsTarget } from "./reads.ts";
import { besideRelease } from "./release.ts";
import { shardOverhead } from "./shards.ts";
import { simplifyGrowth, simplifySpeed } from "./simplify.ts";
import {
  superstringLarge,
  superstringOptimum,
  superstringPenalties,
  superstringSpeed,
} from "./superstring.ts";

interface Benchmark {
  readonly run: (folder: string) => Promise<void>;
  readonly needsData: boolean;
}

const BENCHMARKS: Record<string, Benchmark> = {
  scores: { run: scores, needsData: true },
  speed: { run: besideMatOptimize(speed), needsData: true },
  large: { run: largeSearch, needsData: true },
  threads: { run: threadsBesidePeer, needsData: true },
  pandemic: { run: pandemic, needsData: false },
  dense: { run: denseSearch, needsData: true },
  scale: { run: scale, needsData: false },
  shapes: { run: oddShapes, needsData: false },
  zilla: { run: zilla, needsData: true },
  alignments: { run: alignments, needsData: true },

  treebase: { run: treebase, needsData: true },
  morphology: { run: morphology, needsData: true },
  bootstrap: { run: bootstrapSpeed, needsData: true },
  support: { run: bootstrapAccuracy, needsData: true },
  gpu: { run: residentSearches, needsData: true },
  auto: { run: costOfAuto, needsData: true },
  methods: { run: methods, needsData: true },
  building: { run: besideMatOptimize(building), needsData: true },
  "building-large": { run: largeBuild, needsData: true },
  placement: { run: placement, needsData: true },
  "placement-large": { run: largePlacement, needsData: true },
  daily: { run: dailyJob, needsData: true },
  simplify: { run: simplifySpeed, needsData: false },
  blocks: { run: blocksSpeed, needsData: true },
  "blocks-cohort": { run: blocksCohort, needsData: false },
  "blocks-release": { run: cohortSpeed, needsData: true },
  "blocks-trailing": { run: blocksTrailing, needsData: false },
  superstring: { run: superstringPenalties, needsData: true },
  "superstring-speed": { run: superstringSpeed, needsData: true },
  "superstring-large": { run: superstringLarge, needsData: false },
  "superstring-optimum": { run: superstringOptimum, needsData: false },
  reads: { run: readsSpeed, needsData: false },
  "reads-release": { run: readsBesideRelease, needsData: false },
  "reads-long": { run: longReadsSpeed, needsData: true },
  "reads-target": { run: readsTarget, needsData: false },
  shards: { run: shardOverhead, needsData: false },
  "simplify-growth": { run: simplifyGrowth, needsData: false },
  release: { run: besideRelease, needsData: true },
};

const withBaseline = Deno.args.includes("--baseline");
const given = Deno.args.filter((arg) => arg !== "--baseline");
const names = given.length > 0 ? given : Object.keys(BENCHMARKS);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(`usage: deno task bench [--baseline] [${Object.keys(BENCHMARKS).join("] [")}]`);
  Deno.exit(2);
}

const hasData = await hasPublicData();
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB; ` +
    `Deno ${Deno.version.deno}; ${THREADS} threads`,
);

const folder = await Deno.makeTempDir({ prefix: "coppice-bench-" });
try {
  for (const name of names) {
    const { run, needsData } = BENCHMARKS[name];
    if (needsData && !hasData) {
      console.log(`\nSkipped ${name}: there is no public data in ${DATA} (COPPICE_DATA).`);
      continue;
    }
    await run(folder);
    // The release benchmark has the baseline in its own table.
    if (withBaseline && name !== "release") await runBaselineBenchmarks([name], folder);
  }
} finally {
  await Deno.remove(folder, { recursive: true });
}

function besideMatOptimize(
  run: (folder: string, hasPeer: boolean) => Promise<void>,
): Benchmark["run"] {
  return async (folder) => {
    const hasPeer = await findPeer("matOptimize");
    if (hasPeer) {
      const help = await new Deno.Command("matOptimize", { args: ["--help"] }).output();
      const text = new TextDecoder().decode(help.stderr) + new TextDecoder().decode(help.stdout);
      console.log(`\n${/matOptimize \(.*/.exec(text)?.[0] ?? "matOptimize of unknown version"}`);
    }
    await run(folder, hasPeer);
  };
}
