import assert from "node:assert/strict";
import { WorkerPool } from "../../../../core/runtime/threads/worker_pool.ts";
import { range } from "../../../support/properties.ts";

const SERVE = new URL("../../../../core/runtime/threads/serve.ts", import.meta.url);

/** A job counts itself in `begun`: the calling thread's at 0, and the workers' at 1. */
function jobsAndCounts() {
  const begun = new Int32Array(new SharedArrayBuffer(8));
  return { begun, jobs: range(200).map((number) => ({ number, begun })) };
}

const WORKER = `serve(function* ({ number, begun }) {
  Atomics.add(begun, 1, 1);
  while (Atomics.load(begun, 0) === 0) Atomics.wait(begun, 0, 0, 10);
  return [number, "there"];
})`;

/** The calling thread's first job lasts until a worker has one, and the other way round. */
function openPool(workerCode) {
  const source = `import { serve } from "${SERVE}"; ${workerCode}`;
  const url = `data:text/javascript,${encodeURIComponent(source)}`;
  return new WorkerPool(3, () => new Worker(url, { type: "module" }), function* (job) {
    const isFirst = Atomics.add(job.begun, 0, 1) === 0;
    while (isFirst && Atomics.load(job.begun, 1) === 0) {
      Atomics.wait(job.begun, 1, 0, 10);
      yield;
    }
    return [job.number, "here"];
  });
}

Deno.test("results come in order, from workers and from the calling thread", async () => {
  using pool = openPool(WORKER);
  const { jobs } = jobsAndCounts();
  const results = await Array.fromAsync(pool.map(jobs));
  assert.deepEqual(results.map(([number]) => number), range(200));
  assert.deepEqual(new Set(results.map(([, where]) => where)), new Set(["here", "there"]));
  assert.deepEqual(await Array.fromAsync(pool.map(jobs, AbortSignal.abort())), []);
});

Deno.test("no thread gets further ahead of a slow reader than it may", async () => {
  using pool = openPool(WORKER);
  const { jobs, begun } = jobsAndCounts();
  let read = 0;
  for await (const [number] of pool.map(jobs, undefined, { ahead: 5 })) {
    assert.equal(number, read++);
    await new Promise((resolve) => setTimeout(resolve, 1));
    assert.ok(Atomics.load(begun, 0) + Atomics.load(begun, 1) <= read + 5);
  }
  assert.equal(read, 200);
});

Deno.test("a reader that leaves early frees the workers for the next jobs", async () => {
  using pool = openPool(WORKER);
  for await (const _ of pool.map(jobsAndCounts().jobs, undefined, { ahead: 3 })) break;
  const results = await Array.fromAsync(pool.map(jobsAndCounts().jobs));
  assert.ok(results.some(([, where]) => where === "there"));
});

Deno.test("when the results end, by an abort or by the reader, no worker still holds a job", async () => {
  // A worker holds each job for a while after it has counted it, and then counts it as ended.
  const slow = `serve(function* ({ number, begun, ended }) {
    Atomics.add(begun, 1, 1);
    Atomics.wait(ended, 1, 0, 100);
    Atomics.add(ended, 0, 1);
    return [number, "there"];
  })`;
  for (const ending of ["abort", "break"]) {
    using pool = openPool(slow);
    const { jobs, begun } = jobsAndCounts();
    const ended = new Int32Array(new SharedArrayBuffer(8));
    const stop = new AbortController();
    for await (const _ of pool.map(jobs.map((job) => ({ ...job, ended })), stop.signal)) {
      if (ending === "break") break;
      stop.abort();
    }
    assert.ok(Atomics.load(begun, 1) > 0);
    assert.equal(Atomics.load(ended, 0), Atomics.load(begun, 1));
  }
});

Deno.test("a worker that throws, in a job or as it starts, fails the run", async () => {
  const failure = { name: "BackendError", message: /a worker failed: .*broken/ };
  const inJob = 'serve(({ begun }) => { Atomics.add(begun, 1, 1); throw new Error("broken"); })';
  using first = openPool(inJob);
  await assert.rejects(Array.fromAsync(first.map(jobsAndCounts().jobs)), failure);
  using second = openPool('throw new Error("broken")');
  await assert.rejects(Array.fromAsync(second.map(jobsAndCounts().jobs)), failure);
});

Deno.test("no more threads start than the jobs repay", async () => {
  let started = 0;
  const startWorker = () => {
    started++;
    return { postMessage() {}, terminate() {} };
  };
  using pool = new WorkerPool(64, startWorker, function* (job) {
    yield;
    return job;
  });
  assert.deepEqual(
    await Array.fromAsync(pool.map(range(25), undefined, { jobsPerThread: 10 })),
    range(25),
  );
  assert.equal(started, 2);
});

Deno.test("a team refuses an unknown pass, and an array that a worker could not write to", () => {
  using pool = new WorkerPool(1, assert.fail, assert.fail);
  const fill = ({ columns }, parts) =>
    parts.forEach(({ from, to }) => columns[0].fill(1, from, to));
  const team = pool.teamFor([fill]);
  const shared = new Int32Array(new SharedArrayBuffer(8));
  team.run(fill, { columns: [shared] }, team.divide(2));
  assert.deepEqual([...shared], [1, 1]);
  assert.throws(() => team.run(fill, { columns: [new Int32Array(2)] }, []), /shared memory/);
  assert.throws(() => team.run(() => {}, {}, []), /lack the pass/);
});
