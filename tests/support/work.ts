// Measures work without a clock: V8's coverage counts how often each block of the source has run.
import assert from "node:assert/strict";
import { finish, ROOT, scratch } from "./environment.ts";

/** Runs a command on one thread, and returns how many blocks of `core` that has taken. */
export async function workOf(...args) {
  using folder = scratch();
  const { code, stderr } = await finish(
    new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", `${ROOT}cli.ts`, ...args, "-T", "1"],
      env: { DENO_COVERAGE_DIR: folder.path("") },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn(),
  );
  assert.equal(code, 0, stderr);
  const functions = folder.list()
    .map((name) => JSON.parse(Deno.readTextFileSync(folder.path(name))))
    .filter(({ url }) => url.includes("/core/"))
    .flatMap(({ functions }) => functions);
  return functions.flatMap(({ ranges }) => ranges).reduce((sum, { count }) => sum + count, 0);
}
