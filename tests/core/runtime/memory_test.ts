import assert from "node:assert/strict";
import { Spool } from "../../../core/runtime/io/spool.ts";
import { cgroupLimit } from "../../../core/runtime/memory.ts";
import { checkSeeds, range } from "../../support/properties.ts";

Deno.test("a control group's limit counts on any parent, in both versions", () => {
  const limitOf = (files) => cgroupLimit((path) => files[path.replace("/sys/fs/cgroup", "")]);
  assert.equal(
    limitOf({
      "/proc/self/cgroup": "0::/slurm/job_7/step_0\n",
      "/slurm/memory.max": "900\n",
      "/slurm/job_7/memory.max": "500\n",
      "/slurm/job_7/step_0/memory.max": "max\n",
    }),
    500,
  );
  assert.equal(
    limitOf({
      "/proc/self/cgroup": "5:cpu:/a\n4:blkio,memory:/job/task\n",
      "/memory/job/memory.limit_in_bytes": "700",
      "/memory/a/memory.limit_in_bytes": "1",
    }),
    700,
  );
  assert.equal(limitOf({}), Infinity);
});

Deno.test("a spool gives back what it was given, from memory and from disk", () =>
  checkSeeds(30, (random) => {
    using spool = new Spool(random.below(200));
    const parts = range(8).map(() =>
      Uint8Array.from(range(random.below(40)), () => random.below(256))
    );
    const positions = parts.map((part) => spool.append(part));
    parts.forEach((part, i) => {
      const target = new Uint8Array(part.length);
      spool.readInto(positions[i], target);
      assert.deepEqual(target, part);
    });
    assert.deepEqual([...spool.drain()], parts.flatMap((part) => [...part]));
  }));
