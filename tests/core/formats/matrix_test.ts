import assert from "node:assert/strict";
import { GAP_CELL, MISSING_CELL } from "../../../core/formats/matrix/alphabet.ts";
import { readAlignment } from "../../../core/formats/matrix/read_alignment.ts";
import { readTree, readTrees } from "../../../core/parsimony/io/read_tree.ts";
import { scoreTrees } from "../../../core/parsimony/score.ts";
import { withInput } from "../../../core/runtime/io/input.ts";
import { bytes } from "../../support/properties.ts";

/** A matrix as text: each row's cells, and then whatever is not the default. */
async function describe(text, options = {}) {
  const notes = [];
  const matrix = await withInput(
    typeof text === "string" ? bytes(text) : text,
    "x",
    (input) => readAlignment(input, { ...options, warn: (note) => notes.push(note) }),
  );
  const { taxa, rows, characters } = matrix;
  const spell = (cell, i) => {
    if (cell === MISSING_CELL || cell === GAP_CELL) return cell === GAP_CELL ? "-" : "?";
    const symbols = characters[i].alphabet.symbols.filter((_, state) => cell >> state & 1).join("");
    return symbols.length > 1 ? `{${symbols}}` : symbols;
  };
  const where = (field) => characters.flatMap((own, i) => own[field] ? [i + 1] : []).join();
  const weights = characters.map(({ weight }) => weight);
  return [
    ...taxa.map((name, i) => `${name}:${Array.from(rows[i], spell).join("")}`),
    ...["isOrdered", "isExcluded", "gapIsState"].map((field) =>
      where(field) && `${field} ${where(field)}`
    ),
    weights.some((weight) => weight !== 1) && `weights ${weights}`,
    ...notes,
  ].filter(Boolean).join(" | ");
}

const data = (format, matrix, after = "") =>
  `#NEXUS\nbegin data; dimensions ntax=2 nchar=4;\nformat ${format};\nmatrix\n${matrix}\n;\nend;\n${after}`;
const assuming = (commands, block = "assumptions") =>
  data("", "a 0101\nb 1102", `begin ${block};\n${commands}\nend;`);
const xread = (before, after = "") => `${before} xread 4 2\na 0101\nb 1102\n;\n${after}`;
const PLAIN = "a:0101 | b:1102";

const READ = [
  [data('symbols="0 1 2"', "a 01 01\nb 1\n102"), PLAIN],
  [data("symbols=0~2", "a 0101 b 1102"), PLAIN],
  [data("interleave", "a 01 [x [it's] y]\nb 11\n\nA 01\nb 02"), PLAIN],
  [data("interleave=no matchchar=.", "a 0101\nb 1..2"), PLAIN],
  [data("", "'it''s a' (01){1 2}(0,2){0~2}\nb_c ?-[c]11"), "it's a:{01}{12}{02}{012} | b_c:?-11"],
  [data("missing=x gap=*", "a 0X*1\nb 0101"), "a:0?-1 | b:0101"],
  [data('respectcase symbols="aA"', "a aAaA\nb AAaa"), "a:aAaA | b:AAaa"],
  [data('equate="x=(01) y=2"', "a xy01\nb 0101"), "a:{01}201 | b:0101"],
  [data('datatype=rna symbols="A C G T"', "a acgu\nb RN{AC}-"), "a:ACGT | b:{AG}{ACGT}{AC}-"],
  [data("datatype=protein", "a BZJ*\nb ACDE"), "a:{DN}{EQ}{IL}? | b:ACDE"],
  [data("datatype=mixed(DNA:1-2, Standard:3-4)", "a AR01\nb CC2A"), "a:A{AG}01 | b:CC2A"],
  [
    "#NEXUS\nbegin taxa; taxlabels 'a b' c; endblock; begin characters; dimensions nchar=2;\n" +
    "charstatelabels 1 'x; y' / 'p' q; eliminate 2; matrix c 01 a_b 10; endblock;",
    "c:01 | a b:10 | isExcluded 2",
  ],
  [
    "#NEXUS begin taxa; taxlabels a b; end; begin characters; dimensions nchar=4; format nolabels;" +
    " matrix 0101 1102; end;",
    PLAIN,
  ],
  [assuming("typeset * t = ord: 1 - 2 4, unord: 3;"), `${PLAIN} | isOrdered 1,2,4`],
  [assuming("typeset * t = unord: 2; options deftype=ord;"), `${PLAIN} | isOrdered 1,3,4`],
  [assuming("wtset *w = 2.00: 1-.\\2, 3: remainder;"), `${PLAIN} | weights 2,3,2,3`],
  [assuming("charset 'two of' = 2 3; exset * e = two_of;"), `${PLAIN} | isExcluded 2,3`],
  [assuming("exset * e (vector) = 0100;"), `${PLAIN} | isExcluded 2`],
  [assuming("exset * e = ; usertype u = 2 01 . 1 2 .; ancstates * a = ?: all;"), PLAIN],
  [assuming("options gapmode=newstate polytcount=minsteps;"), `${PLAIN} | gapIsState 1,2,3,4`],
  [
    assuming("typeset t = ord: all;"),
    `${PLAIN} | x: TYPESET "t" has no "*", so it is not applied by default`,
  ],
  [
    assuming("ctype ord: 2; exclude 1 3; include 1; weights 4: 4; hsearch;", "paup"),
    `${PLAIN} | isOrdered 2 | isExcluded 3 | weights 1,1,1,4`,
  ],
  [
    assuming("ctype ordered: 1;", "mrbayes"),
    `${PLAIN} | x: CTYPE in the MRBAYES block is not applied`,
  ],
  [xread("mxram 100; taxname=;", "cnames {0 it's a b; {1 c d e;; proc/; $ junk"), PLAIN],
  ["xread\n'a; title'\n4 2\na 01\n01\nb [01]1 0[1 2]\n;", "a:0101 | b:{01}10{12}"],
  [
    xread("", "cc + 0.1 ] 2 * /3 3.;"),
    `${PLAIN} | isOrdered 1,2,3 | isExcluded 3 | weights 1,1,1,3`,
  ],
  ["xread 4 2\n&[dna gaps]\na A-\nb RC\n& [num]\nb 01\n;", "a:A-?? | b:{AG}C01 | gapIsState 1,2"],
  [
    "nstates dna; xread 2 1 a A-;",
    "a:A- | x: says nothing of gaps in DNA, which TNT would count as a state",
  ],
  ["2 4\na 0101\nb 1102\n", PLAIN],
  ["2 3\na 0(12)\nb 11\n1\n{01}\n", "a:0{12}1 | b:11{01}"],
  ["2 4\nHomo sap  MKPL\nPan trogloM..F\n", "Homo sap:MKPL | Pan troglo:MKPF"],
  [">a\nMK\nPL\n>b\nMEQX\n", `a:MKPL | b:MEQ{ACDEFGHIKLMNPQRSTVWY}`],
  [">a\nACR01\n>b\nAGG1?\n>c\nAGG00\n", "a:AC{AG}01 | b:AGG1? | c:AGG00"],
];

Deno.test("matrices are read as their programs save them", async () => {
  for (const [text, expected] of READ) {
    for (const lineEnd of ["\n", "\r\n", "\r"]) {
      assert.equal(await describe(text.replaceAll("\n", lineEnd)), expected, text);
    }
  }
});

const REFUSED = [
  [
    assuming("usertype s (stepmatrix) = 2 01 . 1 2 .; typeset * t = s: 1;"),
    /line 10: TYPESET: the type "s" .*step matrix/,
  ],
  [assuming("options deftype=dollo;"), /"dollo" is not supported/],
  [assuming("options polytcount=maxsteps;"), /POLYTCOUNT=maxsteps is not supported/],
  [assuming("ancstates * a = 0: all;"), /ANCSTATES: ancestral states are not/],
  [assuming("wtset * w = 0.5: 1;"), /weight "0.5" is not a whole number/],
  [assuming("exset * e = 2-5;"), /"2-5" is not among the characters, which run from 1 to 4/],
  [assuming("charset s = s; exset * e = s;"), /"s" is not .* CHARSET/],
  [assuming("pset goloboff=yes;", "paup"), /GOLOBOFF=yes is not supported/],
  [assuming("delete a;", "paup"), /DELETE: this command is not supported/],
  [assuming("exset * e = 1;").slice(0, -5), /ASSUMPTIONS block has no END/],
  [data("datatype=continuous", "a 1 2 3 4"), /line 3: DATATYPE=continuous is not supported/],
  [data("transpose", "a 0101"), /FORMAT TRANSPOSE is not supported/],
  [
    data('symbols="01"', "a 0101\nb 1102"),
    /line 6: "2" at character 4 of "b" is not one of the symbols "01"/,
  ],
  [data("", "a 01011\nb 1102"), /"a" has 5 characters, but should have 4/],
  [data("", "a 010\nzz 1102"), /too short, or INTERLEAVE missing/],
  [data("", "a 0101\nA 1102"), /"A" has a whole row already/],
  [data("", "a 0101"), /has 1 taxa, but should have 2/],
  [data("", "a 0101\nb 110(12"), /no closing bracket/],
  [data("matchchar=.", "a 0.01\nb 1102"), /repeats a cell that the first taxon does not have/],
  [data("", "a 0101\nb 1102").slice(0, -12), /truncated/],
  ["#NEXUS\nbegin trees; tree t = (a,b); end;", /without a MATRIX/],
  [xread("", "ccode ( 0;"), /Sankoff characters with a step matrix/],
  [xread("", "costs 0 = 0>1 2;"), /TNT's costs command is not supported/],
  [xread("piwe=3;"), /TNT's piwe command/],
  [xread("nstates cont;"), /"cont" data is not supported/],
  [xread("", "ccode + 4;"), /4 is not among the characters 0 to 3/],
  ["xread 4 3\na 0101\nb 1102\n;", /has 2 taxa, but should have 3/],
  ["xread 4 2\na 0101\nb 11", /truncated/],
  [">a\nMKPL\n>b\nMEQ\n", /line 3: "b" has 3 characters, but should have 4/],
  // A stray letter does not make DNA protein, nor do numbers of positions make it mixed.
  [">a\nACGTACGT\n>b\nACGTECGT\n", /"E" at character 5 of "b" is not a base/],
  [">a\n1 ACGT\n5 ACGT\n>b\n1 ACGT\n5 ACGA\n", /"1" at character 1 of "a" is not a base/],
];

Deno.test("what cannot be honoured is refused by name, and a faulty matrix by its line", async () => {
  for (const [text, message] of REFUSED) {
    await assert.rejects(describe(text), { name: "InputError", message }, text);
  }
});

Deno.test("an older encoding does no harm in a note, and is refused in a name", async () => {
  const latin1 = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  assert.equal(await describe(latin1(data("", "a 0101 [é]\nb 1102"))), PLAIN);
  await assert.rejects(describe(latin1(data("", "é 0101\nb 1102"))), /line 5: .* not UTF-8/);
});

Deno.test("the kind of data can be set", async () => {
  const text = ">a\nACDK\n>b\nACGT\n";
  assert.equal(await describe(text), "a:AC{AGT}{GT} | b:ACGT");
  assert.equal(await describe(text, { datatype: "protein" }), "a:ACDK | b:ACGT");
});

Deno.test("trees name their leaves by label, by number or by row, with blanks or underscores", async () => {
  const alignment = bytes(">Pan_x\nACGA\n>Pan y\nACGC\n>Homo_z\nTCAA\n>Pongo_w\nTCAC\n");
  const trees = "begin trees; tree t = ((1,2),(3,4)); end;";
  const files = [
    `#NEXUS\nbegin taxa; taxlabels Homo_z Pongo_w 'Pan x' Pan_y; end; ${trees}`,
    `#NEXUS\n[a [nested] comment, isn't it] ${trees}`,
    `#NEXUS\n[an [unbalanced comment] ${trees}`,
    "#NEXUS\nbegin trees; translate a 'Pan x', b 'Pan y'; tree * t = [&U] ((a[&x=[1]],b),(Homo_z,Pongo_w)); end;",
    `#NEXUS\nbegin data; dimensions ntax=4 nchar=1; matrix Pan_x 0 Homo_z 0 Pan_y 0 Pongo_w 0; end;
     begin trees; tree t = ((1,3),(2,4)); end;`,
    "tread 'two; trees'\n((Pan_x Pan_y )=90 (Homo_z Pongo_w ))*\n(Pan_x (Pan_y (Homo_z Pongo_w )));\nproc-;",
    "tread (0 (1 (2 3 )));",
  ];
  for (const file of files) {
    const read = await readTrees({ alignment, newick: bytes(file) });
    assert.deepEqual(new Set(await scoreTrees(read, { threads: 1 })), new Set([4]), file);
  }
  await assert.rejects(
    readTree({ alignment, newick: bytes("tread (1 (2 (3 4)));") }),
    /leaf 4 is not among the 4 rows/,
  );
  await assert.rejects(readTree({ alignment, newick: bytes("tread (0 (1 (2 3));") }), /still open/);
});
