/** The trees that `-b` asks for: one for each round of `-d`. */
import { basename, dirname } from "node:path";
import { fileIdentity } from "../../core/runtime/io/destination.ts";

export function driftPath(stem: string, round: number): string {
  return `${stem}${round}.nwk`;
}

/**
 * The drift files that stand for all of them in the checks before the work. There may be millions,
 * but only a name that something else has can clash, and the last name is the longest.
 */
export async function driftPathsToCheck(
  stem: string,
  rounds: number,
  otherOutputs: readonly string[],
): Promise<string[]> {
  if (rounds === 0) return [];
  const firstPath = driftPath(stem, 1);
  const prefix = basename(firstPath).slice(0, -"1.nwk".length);
  const outputNames = await Promise.all(
    otherOutputs.map(async (path) => basename(await fileIdentity(path))),
  );

  const chosen = new Set([1, rounds]);
  for (const name of [...outputNames, ...await namesIn(dirname(firstPath))]) {
    const round = name.startsWith(prefix) ? parseInt(name.slice(prefix.length)) : NaN;
    if (round >= 1 && round <= rounds) chosen.add(round);
  }
  return Array.from(chosen, (round) => driftPath(stem, round));
}

/** A folder that cannot be listed has no names here. The check of the first file reports it. */
async function namesIn(folder: string): Promise<string[]> {
  try {
    return await Array.fromAsync(Deno.readDir(folder), ({ name }) => name);
  } catch {
    return [];
  }
}
