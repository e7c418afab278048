/** The Python that has tskit, msprime and the like. */
export const PYTHON: string = Deno.env.get("COPPICE_PYTHON") ?? "python3";

/** Whether a program of this name is on PATH. */
export async function isOnPath(program: string): Promise<boolean> {
  return await exitCode(program, "--version") !== undefined;
}

export async function hasPythonModule(name: string): Promise<boolean> {
  const script = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
  return await exitCode(PYTHON, "-c", script, name) === 0;
}

/** Like `isOnPath`, but says what an absence means for the benchmark. */
export async function findPeer(program: string): Promise<boolean> {
  const isThere = await isOnPath(program);
  if (!isThere) {
    console.log(`\n${program} is not on PATH, so it is not timed and no ratio is checked.`);
  }
  return isThere;
}

async function exitCode(program: string, ...args: string[]): Promise<number | undefined> {
  try {
    return (await new Deno.Command(program, { args, stdin: "null" }).output()).code;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}
