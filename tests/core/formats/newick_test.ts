import assert from "node:assert/strict";
import fc from "fast-check";
import { parseMatNewick } from "../../../core/formats/mat/read_newick.ts";
import { parseNewick } from "../../../core/formats/newick/read.ts";
import { formatNewick, quoteName } from "../../../core/formats/newick/write.ts";
import { Random } from "../../../core/runtime/random.ts";
import { shufflingTeam } from "../../support/teams.ts";
import { check } from "../../support/properties.ts";

Deno.test("comments, lengths, inner labels, quotes and wrapped lines are understood", () => {
  const text =
    "[&R] ( (a_1 : 1e-3 [&x=(1,2)], 'b,''c'[c]:2) 95/100 : 0.\n5,\n  lo\n  ng name ) root;\n";
  const { parent, names } = parseNewick(text, "t");
  assert.deepEqual([...parent], [-1, 0, 1, 1, 0]);
  assert.deepEqual(names, ["", "", "a_1", "b,'c", "long name"]);
});

Deno.test("any name survives writing and reading", () =>
  check(
    fc.string({ minLength: 1, unit: fc.constantFrom(..."a_ '\"[](),:;\n\t\0é#") }),
    300,
    (name) => {
      const names = ["", name, "b"];
      const parent = Int32Array.of(-1, 0, 0);
      const text = [...formatNewick(parent, (node) => quoteName(names[node]))].join("");
      assert.deepEqual(parseNewick(text, "t"), { parent, names });
    },
  ));

Deno.test("a malformed tree is refused with its line and column", () => {
  for (
    const [text, message] of [
      ["((a,b),c;", /line 1, column 9: unbalanced parentheses: the tree ends with 1 still open/],
      ["((a,b),", /unbalanced.*truncated/],
      ["(a,\nb));", /line 2, column 3: unbalanced parentheses: this "\)" closes nothing/],
      ["(a,b),c;", /unbalanced parentheses: this ","/],
      ["(a,,b);", /column 4: a leaf has no name/],
      ["(a,'':1);", /a leaf has no name/],
      ["(a,b)(c,d);", /unexpected "\(c,d\);"/],
      ["(a,b);(c,d);", /one tree per file/],
      ["(a:x,b);", /branch length "x" is no number/],
      ["(a,'b);", /no closing '/],
      ["(a[,b);", /no closing "\]"/],
      [" ", /there is no tree/],
    ]
  ) assert.throws(() => parseNewick(text, "t"), { name: "InputError", message });
});

Deno.test("a MAT's Newick reads the same from its bytes as from its text", async () => {
  const outcome = (parse) => {
    try {
      return parse();
    } catch ({ message }) {
      return message;
    }
  };
  const name = fc.constantFrom("a", "b c", "é'[", "", "a:1", "b:0:2", " c", "d ", "e\nf", "g: 1");
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      name,
      fc.tuple(fc.array(tie("tree"), { minLength: 1, maxLength: 3 }), name)
        .map(([children, label]) => `(${children})${label}`),
    ),
  }));
  const team = shufflingTeam(9, new Random(1));
  const ending = fc.constantFrom(";", ";", ";", "", ";\n", ");", ",a;", ";a");
  await check(fc.tuple(fc.constantFrom("", "", "", "("), tree, ending), 1000, (parts) => {
    const text = parts.join("");
    assert.deepEqual(
      outcome(() => {
        const { parent, names } = parseMatNewick(new TextEncoder().encode(text), "t", team);
        return { parent, names: names.strings };
      }),
      outcome(() => parseNewick(text, "t", true)),
    );
  });
});
