import assert from "node:assert/strict";
import { Activity } from "../../../../core/runtime/threads/activity.ts";

Deno.test("only the time in which two or more threads have work counts as parallel", () => {
  const { now } = Date;
  // The clock passes the point at which 32 bits wrap round.
  let ms = 2 ** 41 - 1500;
  Date.now = () => ms;
  try {
    const activity = new Activity();
    const after = (seconds, step) => {
      ms += seconds * 1000;
      activity[step]();
      return activity.parallelSeconds;
    };
    assert.equal(after(0, "begin"), 0);
    assert.equal(after(1, "begin"), 0);
    assert.equal(after(2, "begin"), 2);
    assert.equal(after(4, "end"), 6);
    assert.equal(after(8, "end"), 14);
    assert.equal(after(16, "end"), 14);
  } finally {
    Date.now = now;
  }
});
