import { fileURLToPath } from "node:url";

export const THREADS = 2;
export const REPOSITORY: string = fileURLToPath(new URL("..", import.meta.url));
const GNU_TIME = "/usr/bin/time";
const hasGnuTime = Deno.build.os === "linux" &&
  await Deno.stat(GNU_TIME).then(() => true, () => false);

/** One whole process. */
export interface Measured {
  readonly seconds: number;
  /** Peak resident memory in MiB; NaN without GNU time. */
  readonly memory: number;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Scored extends Measured {
  readonly score: number;
}

export async function measure(command: readonly string[]): Promise<Measured> {
  const [program, ...args] = hasGnuTime ? [GNU_TIME, "-f", "\npeak %M", ...command] : command;
  const began = performance.now();
  const output = await new Deno.Command(program, { args, stdin: "null" }).output();
  const seconds = (performance.now() - began) / 1000;
  const decoder = new TextDecoder();
  const stdout = decoder.decode(output.stdout);
  const stderr = decoder.decode(output.stderr);
  if (!output.success) throw new Error(`${command.join(" ")} failed:\n${stderr.slice(-2000)}`);
  return { seconds, memory: Number(/peak (\d+)\n$/.exec(stderr)?.[1]) / 1024, stdout, stderr };
}

/** Splits flags at their spaces. Paths may hold spaces, so they are passed on their own. */
export function words(flags: string): string[] {
  return flags.split(" ");
}

/** The command line for the copy of coppice in the folder `root`. */
export function commandIn(
  root: string,
  args: readonly string[],
  threads: number = THREADS,
): string[] {
  return [Deno.execPath(), "run", "-A", `${root}/cli.ts`, ...args, "-T", `${threads}`, "--json"];
}

export function coppiceCommand(...args: string[]): string[] {
  return commandIn(REPOSITORY, args);
}

export function coppice(...args: string[]): Promise<Scored> {
  return measureScore(coppiceCommand(...args));
}

/** For a command line of any copy of coppice. */
export async function measureScore(command: readonly string[]): Promise<Scored> {
  const run = await measure(command);
  return { ...run, score: JSON.parse(run.stdout).score };
}

export function matOptimize(...args: string[]): Promise<Scored> {
  return matOptimizeOn(THREADS, ...args);
}

export async function matOptimizeOn(threads: number, ...args: string[]): Promise<Scored> {
  const run = await measure(["matOptimize", ...args, "-T", `${threads}`]);
  return {
    ...run,
    score: Number(/Final Parsimony score (\d+)/.exec(run.stdout + run.stderr)?.[1]),
  };
}

/**
 * Runs each in turn, several times. Gives each one's run of median time, with its highest memory.
 */
export async function medians<Run extends Measured>(
  repeats: number,
  rivals: readonly (() => Promise<Run>)[],
): Promise<Run[]> {
  const all = rivals.map((): Run[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [i, run] of rivals.entries()) all[i].push(await run());
  }
  return all.map((runs) => ({
    ...runs.sort((a, b) => a.seconds - b.seconds)[repeats >> 1],
    memory: Math.max(...runs.map(({ memory }) => memory)),
  }));
}

/** Removes the output afterwards. A run that replaced it would wait for it to reach the disk. */
export function measureAfresh(command: string[], output: string): Promise<Measured> {
  return measure(command).finally(() => Deno.remove(output, { recursive: true }).catch(() => {}));
}

export async function medianOf(repeats: number, run: () => Promise<Scored>): Promise<Scored> {
  return (await medians(repeats, [run]))[0];
}

export function seconds(run: Pick<Measured, "seconds">): string {
  return `${run.seconds.toFixed(run.seconds < 10 ? 2 : 1)} s`;
}

/** How many times faster `ours` was, and whether that meets the target. */
export function ratio(
  theirs: Pick<Measured, "seconds">,
  ours: Pick<Measured, "seconds">,
  target?: number,
): string {
  const times = theirs.seconds / ours.seconds;
  const text = `${times.toFixed(times < 5 ? 2 : 1)}×`;
  return target === undefined ? text : `${text}, ${verdict(times >= target)}`;
}

/** Prints a Markdown table's heading, and returns a function that prints a row. */
export function table(
  title: string,
  ...columns: string[]
): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void => {
    console.log(`| ${cells.map(cellText).join(" | ")} |`);
  };
  console.log(`\n## ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
  return row;
}

function cellText(cell: string | number): string {
  if (typeof cell === "string") return cell;
  return Number.isNaN(cell) ? "n/a" : Math.round(cell).toLocaleString("en");
}

/** The text of a target's cell. A miss also makes the benchmark exit with 1. */
export function verdict(met: boolean): string {
  if (!met) Deno.exitCode = 1;
  return met ? "met" : "MISSED";
}

/** Runs a search, and interrupts it once it reports a score. Infinity if it never does. */
export async function secondsToReach(
  [program, ...args]: readonly string[],
  target: number,
): Promise<number> {
  const began = performance.now();
  const child = new Deno.Command(program, { args, stdout: "null", stderr: "piped" }).spawn();
  let log = "";
  let seconds = Infinity;
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    log += text;
    const latest = [...log.matchAll(/score ([\d,]+), /g)].at(-1)?.[1].replaceAll(",", "");
    if (seconds < Infinity || !(Number(latest) <= target)) continue;
    seconds = (performance.now() - began) / 1000;
    child.kill("SIGINT");
  }
  if (!(await child.status).success) throw new Error(log);
  return seconds;
}
