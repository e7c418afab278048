// What each command does when the world around it fails.
import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import { WorkerPool } from "../../../core/runtime/threads/worker_pool.ts";
import { EXAMPLE, finish, limited, ROOT, scratch, start } from "../../support/environment.ts";

const example = (name) => `${ROOT}examples/${name}`;
/** Each command without its `-o`, the input that can be standard input, and its output's name. */
const COMMANDS = [
  [["optimize", "-t", EXAMPLE.newick, "--format", "mat", "-v"], EXAMPLE.vcf, "out.pb"],
  [["simplify"], example("population.trees"), "out.trees"],
  [["blocks", "fuse", "-b", "10,20,30,40,50"], example("sample1.g.vcf"), "out.vcf"],
  [["superstring", "compute", "-k", "9"], example("reference.fa"), "out.msfa"],
  [["reads", "simulate", "-r"], example("reference.fa"), "out.fq"],
];

/**
 * Writes the first lines of an input, and then more blank lines than a pipe can hold. That write
 * ends only once the command is reading, so it is a sign of life on a machine of any speed.
 */
async function feedUntilRead(writer, input) {
  await writer.write(input.subarray(0, input.lastIndexOf(10, 4000) + 1));
  await writer.write(new Uint8Array(2 << 20).fill(10));
}

for (const [command, input, name] of COMMANDS) {
  Deno.test(`${command[0]}: a full disk, a kill and a closed pipe harm no earlier file`, async () => {
    using folder = scratch();
    const out = folder.write(name, "earlier");
    const full = await limited("-f 1", ...command, input, "-o", out);
    assert.match(full.stderr, /^error: cannot write .*File too large\n$/m);
    assert.deepEqual([full.code, folder.list()], [1, [name]]);

    for (const [signal, exitCode] of [["SIGTERM", 143], ["SIGKILL", 137]]) {
      const child = start([...command, "-", "-o", out], { stdin: "piped" });
      const writer = child.stdin.getWriter();
      await feedUntilRead(writer, await Deno.readFile(input));
      child.kill(signal);
      assert.equal((await finish(child)).code, exitCode);
      await writer.close().catch(() => {});
      assert.deepEqual(
        folder.list().filter((file) => signal === "SIGTERM" || !/^\..*\.tmp$/.test(file)),
        [name],
      );
    }
    assert.equal(await Deno.readTextFile(out), "earlier");

    const child = start([...command, input, "-o", "-", "-q"]);
    await child.stdout.cancel();
    assert.deepEqual([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);
  });
}

Deno.test("a command that is stopped while it writes leaves nothing", async () => {
  using folder = scratch();
  const child = start([
    "reads",
    "simulate",
    "-r",
    example("reference.fa"),
    "-c",
    "1e6",
    "-o",
    folder.path("a.fq.gz"),
    "--bam",
    folder.path("a.bam"),
  ]);
  while (folder.list().length < 2) await delay(20);
  child.kill("SIGINT");
  assert.deepEqual([(await finish(child)).code, folder.list()], [130, []]);
});

Deno.test("a worker that throws ends a stream of jobs with an error", async () => {
  const code = `import { serve } from "${new URL(
    "../../../core/runtime/threads/serve.ts",
    import.meta.url,
  )}"; serve(function* () { throw new Error("broken") })`;
  const pool = new WorkerPool(
    2,
    () => new Worker(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module" }),
    function* (job) {
      yield;
      return job;
    },
  );
  await assert.rejects(Array.fromAsync(pool.stream(Array(100).keys())), {
    name: "BackendError",
    message: "a worker failed: broken",
  });
  pool.close();
});
