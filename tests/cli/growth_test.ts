import assert from "node:assert/strict";
import { ODD_SHAPES } from "../../bench/odd_shapes.ts";
import { scratch } from "../support/environment.ts";
import { workOf } from "../support/work.ts";

for (const { name, size, prepare } of ODD_SHAPES) {
  Deno.test(`work grows in proportion for ${name}`, async () => {
    using folder = scratch();
    const small = await workOf(...await prepare(size / 10, folder.path("")));
    const large = await workOf(...await prepare(size, folder.path("")));
    assert.ok(large > 2 * small && large < 15 * small, `${small} blocks, and then ${large}`);
  });
}
