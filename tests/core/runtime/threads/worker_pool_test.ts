import assert from "node:assert/strict";
import { WorkerPool } from "../../../../core/runtime/threads/worker_pool.ts";

const POOL = new URL("../../../../core/runtime/threads/worker_pool.ts", import.meta.url);
const JOBS = Array.from({ length: 200 }, (_, i) => i);

async function run(workerCode, signal) {
  const source = `import { serve } from "${POOL}"; ${workerCode}`;
  const url = `data:text/javascript,${encodeURIComponent(source)}`;
  const pool = new WorkerPool(3, () => new Worker(url, { type: "module" }), function* (job) {
    yield;
    return [job, "here"];
  });
  try {
    return await Array.fromAsync(pool.map(JOBS, signal));
  } finally {
    pool.close();
  }
}

Deno.test("results come in order, from workers and from the calling thread", async () => {
  const results = await run('serve(function* (job) { return [job, "there"]; })');
  assert.deepEqual(results.map(([job]) => job), JOBS);
  assert.deepEqual(new Set(results.map(([, where]) => where)), new Set(["here", "there"]));
  assert.deepEqual(await run("", AbortSignal.abort()), []);
});

Deno.test("a worker that throws, in a job or as it starts, fails the run", async () => {
  const failure = { name: "BackendError", message: /a worker failed: .*broken/ };
  await assert.rejects(run('serve(() => { throw new Error("broken"); })'), failure);
  await assert.rejects(run('throw new Error("broken")'), failure);
});
