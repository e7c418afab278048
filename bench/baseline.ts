/** A released commit, taken from git history, to run beside the working tree. */
import { fileURLToPath } from "node:url";
import { measure } from "./measure.ts";

/** The commit that benchmarks compare with. COPPICE_BASELINE names another. */
export const BASELINE: string = Deno.env.get("COPPICE_BASELINE") ?? "61de9a8";

export const REPOSITORY: string = fileURLToPath(new URL("..", import.meta.url));

/** Unpacks a commit into a new folder below `parent`, and returns that folder. */
export async function checkOut(commit: string, parent: string): Promise<string> {
  const root = await Deno.makeTempDir({ dir: parent, prefix: "coppice-" });
  const archive = `${root}.tar`;
  await measure(["git", "-C", REPOSITORY, "archive", "--output", archive, commit]);
  await measure(["tar", "-xf", archive, "-C", root]);
  await Deno.remove(archive);
  return root;
}
