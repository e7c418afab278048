// Random character matrices, as files and as the model has them.
import assert from "node:assert/strict";
import { readTrees } from "../../core/parsimony/io/read_tree.ts";
import { score, scoreTrees } from "../../core/parsimony/score.ts";
import { lengthOf } from "../reference/matrix.ts";
import { bytes, checkSeeds, pick, range, shuffled } from "./properties.ts";

const SYMBOLS = "0123456789ABCDEFGHIJKLMNOPQRSTUV";
const AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY";

/** A tree over some names, with nodes of up to `degree` children. */
export function randomShape(random, names, degree = 2) {
  const nodes = shuffled(random, names).map((name) => ({ name }));
  while (nodes.length > 1) {
    const children = nodes.splice(0, 2 + random.below(degree - 1));
    nodes.splice(random.below(nodes.length + 1), 0, { children });
  }
  return nodes[0];
}

export const newickOfShape = (node) =>
  node.children ? `(${node.children.map(newickOfShape)})` : node.name;

export function shapeOfTree({ parent, names }) {
  const nodes = names.map((name) => name ? { name } : { children: [] });
  parent.forEach((above, node) => nodes[above]?.children.push(nodes[node]));
  return nodes[0];
}

/** One character: its model, and each taxon's cell as a file has it. */
function randomCharacter(random, taxa, { datatype, gapIsState, maxStates, isPlain }) {
  const symbols = { standard: SYMBOLS, dna: "ACGT", protein: AMINO_ACIDS }[datatype];
  // The gap needs a state of its own.
  const room = Math.min(symbols.length, maxStates, gapIsState ? 31 : 32);
  const used = shuffled(random, range(room)).slice(0, 1 + random.below(room));
  const isOrdered = !isPlain && datatype === "standard" && random.next() < 0.3;
  const hasGapState = gapIsState && !isOrdered;
  const states = room + +hasGapState;
  const cells = {};
  const texts = taxa.map((name) => {
    const draw = random.next();
    const set = [pick(random, used)];
    if (draw < 0.15) {
      const isGap = draw < 0.08;
      cells[name] = isGap && hasGapState ? [room] : range(states);
      return isGap ? "-" : "?";
    }
    if (draw < 0.3) set.push(pick(random, used), pick(random, used));
    // An ordered set stands for its whole range.
    const isInRange = (state) => state >= Math.min(...set) && state <= Math.max(...set);
    cells[name] = isOrdered ? range(room).filter(isInRange) : set;
    const text = set.map((state) => symbols[state]).join("");
    return set.length > 1 ? `(${text})` : text;
  });
  const weight = isPlain ? 1 : pick(random, [1, 1, 1, 0, 2, 7, 5000]);
  return { datatype, states, weight, isOrdered, cells, texts };
}

export function randomMatrix(random, options = {}) {
  const { minTaxa = 4, maxTaxa = 12, maxWidth = 12, maxStates = 32, isPlain = false } = options;
  const taxa = range(minTaxa + random.below(maxTaxa - minTaxa + 1)).map((i) => `t${i}`);
  const gapIsState = !isPlain && random.next() < 0.3;
  const datatypes = options.datatypes ??
    shuffled(random, ["standard", "dna", "protein"]).slice(0, 1 + random.below(3));
  const characters = datatypes.flatMap((datatype) =>
    range(1 + random.below(maxWidth)).map(() =>
      randomCharacter(random, taxa, { datatype, gapIsState, maxStates, isPlain })
    )
  );
  return { taxa, characters, gapIsState };
}

const blocksOf = (characters) => [...Map.groupBy(characters, ({ datatype }) => datatype)];
const rowsOf = (taxa, characters) =>
  taxa.map((name, i) => `${name} ${characters.map(({ texts }) => texts[i]).join("")}\n`).join("");

/** As Mesquite saves one: a block for each kind, and assumptions that name it. */
export function nexusOf({ taxa, characters, gapIsState }) {
  const blocks = blocksOf(characters).map(([datatype, own]) => `
    BEGIN CHARACTERS; TITLE ${datatype}_block; DIMENSIONS NCHAR=${own.length};
    FORMAT DATATYPE=${datatype} ${datatype === "standard" ? `SYMBOLS="${SYMBOLS}"` : ""};
    MATRIX\n${rowsOf(taxa, own)}; END;`);
  const assumptions = blocksOf(characters).map(([datatype, own]) => `
    TYPESET * types (CHARACTERS = ${datatype}_block) =
      ${own.map(({ isOrdered }, i) => `${isOrdered ? "ord" : "unord"}: ${i + 1}`)};
    WTSET * weights (CHARACTERS = ${datatype}_block VECTOR) = ${
    own.map((c) => c.weight).join(" ")
  };`);
  return bytes(`#NEXUS
    BEGIN TAXA; DIMENSIONS NTAX=${taxa.length}; TAXLABELS ${taxa.join(" ")}; END; ${blocks.join("")}
    BEGIN ASSUMPTIONS; OPTIONS GAPMODE=${gapIsState ? "NEWSTATE" : "MISSING"};
    ${assumptions.join("")} END;`);
}

/** TNT has no gap state in numeric data, so the caller asks for that with an option. */
export function tntOf({ taxa, characters }) {
  const names = { standard: "num", dna: "dna", protein: "prot" };
  const blocks = blocksOf(characters).map(([datatype, own]) =>
    `&[${names[datatype]}]\n${rowsOf(taxa, own).replaceAll("(", "[").replaceAll(")", "]")}`
  );
  const codes = characters.map(({ isOrdered, weight }, i) =>
    `${isOrdered ? "+" : "-"}/${weight} ${i}`
  );
  return bytes(`nstates 32;\nxread 'a; title'\n${characters.length} ${taxa.length}
${blocks.join("")};\nccode ${codes.join(" ")};\nproc/;\n`);
}

/** The lengths of some trees over a random matrix, in total and by character, equal the model's. */
export function checkMatrixScores(backend, runs) {
  return checkSeeds(runs, async (random) => {
    const matrix = randomMatrix(random, { minTaxa: 2, maxTaxa: 40, maxWidth: 5 });
    const roots = [2, 3, 9].map((degree) => randomShape(random, matrix.taxa, degree));
    const newick = bytes(roots.map((root) => `${newickOfShape(root)};`).join(""));
    const gaps = matrix.gapIsState ? "state" : "missing";
    const trees = random.next() < 0.5
      ? await readTrees({ newick, alignment: nexusOf(matrix) })
      : await readTrees({ newick, alignment: tntOf(matrix) }, { gaps });
    const lengths = roots.map((root) => lengthOf(root, matrix.characters));
    assert.deepEqual(await scoreTrees(trees, { backend }), lengths);

    const { perSite, score: total } = await score(trees[2], { backend });
    const expected = Array.from(
      trees[2].positions,
      (i) => lengthOf(roots[2], [matrix.characters[i - 1]]),
    );
    assert.deepEqual([total, [...perSite]], [lengths[2], expected]);
  });
}
