import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { InputError } from "../../../../core/runtime/errors.ts";
import { gzip } from "../../../../core/runtime/io/gzip.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { partsOfSize, producer, Production } from "../../../../core/runtime/threads/produce.ts";
import { ALONE } from "../../../../core/runtime/threads/team.ts";
import { drain } from "../../../support/properties.ts";
import { shufflingTeam } from "../../../support/teams.ts";

const team = shufflingTeam(3, new Random(1));

const repeat = producer(({ lengths }, { from }) => {
  if (lengths[from] < 0) throw new InputError(`part ${from} is bad`);
  return [new Uint8Array(lengths[from]).fill(from), Int32Array.of(-from)];
});

function* outputsOf(...lengths) {
  const input = { lengths: Int32Array.from(lengths) };
  for (const part of new Production(team).run(repeat, input, partsOfSize(lengths.length, 1))) {
    const [bytes, [number]] = part;
    yield [bytes.length, bytes.at(-1), number];
  }
}

Deno.test("parts come back in order, also those too large for the memory that they pass through", () => {
  const lengths = [1, 2, 3, 9_000_000, 5, 6, 7, 8, 9, 10, 11];
  assert.deepEqual([...outputsOf(...lengths)], lengths.map((length, i) => [length, i, 0 - i]));
});

Deno.test("the first part that fails throws its own error, after those before it", () => {
  const outputs = outputsOf(1, -1, -1);
  assert.deepEqual(outputs.next().value, [1, 0, 0]);
  assert.throws(() => outputs.next(), new InputError("part 1 is bad"));
});

Deno.test("gzip's bytes depend neither on the team nor on the chunks", async () => {
  const random = new Random(1);
  const content = new Uint8Array(5_000_000).map((_, i) => i % 50 === 0 ? random.below(256) : 7);
  const packed = async (chunks, team) => {
    const copies = await Array.fromAsync(gzip(chunks, team), (chunk) => new Uint8Array(chunk));
    return drain(copies);
  };
  const expected = await packed([content], ALONE);
  assert.ok(gunzipSync(expected).equals(content));
  const chunks = [content.subarray(0, 3), new Uint8Array(0), content.subarray(3)];
  assert.deepEqual(await packed(chunks, shufflingTeam(5, random)), expected);
  assert.equal(gunzipSync(await packed([], team)).length, 0);
});
