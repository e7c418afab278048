import assert from "node:assert/strict";
import fc from "fast-check";
import { firstRepeat } from "../../../../core/formats/repeated_texts.ts";
import { hashOfText, TextIndex } from "../../../../core/runtime/collections/texts.ts";
import { check, range } from "../../../support/properties.ts";

Deno.test("the first repeat is the one that a plain search finds", async () => {
  await check(fc.array(fc.string({ maxLength: 2 }), { maxLength: 60 }), 300, (texts) => {
    const expected = texts.find((text, i) => text !== "" && texts.indexOf(text) < i);
    assert.equal(firstRepeat(texts), expected);
  });
  const many = range(50_000).map((i) => `sample ${i}`);
  assert.equal(firstRepeat(many), undefined);
  assert.equal(firstRepeat([...many, "sample 31", "sample 7"]), "sample 31");
});

Deno.test("an index finds what a plain search does", () => {
  const text = fc.string({ maxLength: 2 });
  return check(fc.tuple(fc.array(text, { maxLength: 60 }), text), 300, ([texts, other]) => {
    const index = new TextIndex(Int32Array.from(texts, hashOfText), (place) => texts[place]);
    for (const sought of [...texts, other]) {
      assert.equal(index.lastIndexOf(sought), sought === "" ? -1 : texts.lastIndexOf(sought));
    }
  });
});
