/** A released commit, taken from git history, to run beside the working tree. */
import { measure, REPOSITORY } from "./measure.ts";
import { DATA } from "./public_trees.ts";

/** The commit that benchmarks compare with. COPPICE_BASELINE names another. */
export const BASELINE: string = Deno.env.get("COPPICE_BASELINE") ?? "419e850";

/**
 * A speed-up is a target only beside the release that it was set against. Given the targets by
 * commit, this is the baseline's, if it has one.
 */
export function targetBesideBaseline(targets: Record<string, number>): number | undefined {
  return targets[BASELINE];
}

/** Unpacks a commit into a new folder below `parent`, and returns that folder. */
export async function checkOut(commit: string, parent: string): Promise<string> {
  const root = await Deno.makeTempDir({ dir: parent, prefix: "coppice-" });
  const archive = `${root}.tar`;
  await measure(["git", "-C", REPOSITORY, "archive", "--output", archive, commit]);
  await measure(["tar", "-xf", archive, "-C", root]);
  await Deno.remove(archive);
  return root;
}

/**
 * Runs benchmarks as the baseline has them. Its own scripts are used, because some of them call
 * inner modules, which differ between commits.
 */
export async function runBaselineBenchmarks(
  names: readonly string[],
  folder: string,
): Promise<void> {
  const root = await checkOut(BASELINE, folder);
  console.log(`\n# The baseline, ${BASELINE}\n`);
  await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", `${root}/bench/main.ts`, ...names],
    env: { COPPICE_DATA: DATA },
  }).spawn().status;
}
