// Generated problems for the model in tests/reference, and their way into and out of the product.
import fc from "fast-check";
import { Random } from "../../core/runtime/random.ts";
import { readTree, writeTree } from "../../mod.ts";
import { leavesOf } from "../reference/parsimony.ts";
import { bytes, check } from "./properties.ts";

const LETTERS = "-ACMGRSVTWYHKDBN";

export { bytes, check };

export const lettersOf = (sets) => sets.map((set) => LETTERS[set]).join("");

/** Trees with polytomies whose leaves descend from one another, but sit in random places. */
export function problems({ maxLeaves = 10, maxSites = 6, maxDegree = 6, ambiguity = true } = {}) {
  return fc.record({
    seed: fc.nat(),
    leaves: fc.integer({ min: 2, max: maxLeaves }),
    sites: fc.integer({ min: 1, max: maxSites }),
    degree: fc.integer({ min: 2, max: maxDegree }),
    rate: fc.constantFrom(0.03, 0.1, 0.3, 0.7),
    ambiguous: ambiguity ? fc.constantFrom(0, 0.05, 0.3) : fc.constant(0),
    gaps: ambiguity ? fc.constantFrom(0, 0.3, 0.9) : fc.constant(0),
    rooted: fc.boolean(),
    shuffled: fc.constantFrom(0.2, 1),
  }).map(makeProblem);
}

export function makeProblem(settings) {
  const { seed, leaves, sites, degree, rate, ambiguous, gaps, rooted, shuffled } = settings;
  const random = new Random(seed);
  const base = () => 1 << random.below(4);
  const ancestor = Array.from({ length: sites }, base);
  let named = 0;
  const grow = (count, above) => {
    const sets = above.map((set) => random.next() < rate ? base() : set);
    if (count === 1) return { name: `s${named++}`, sets };
    const sizes = Array(Math.min(count, 2 + random.below(degree - 1))).fill(1);
    for (let rest = count - sizes.length; rest > 0; rest--) {
      sizes[Math.floor(sizes.length * random.next() ** 3)]++;
    }
    random.shuffle(sizes);
    return { children: sizes.map((size) => grow(size, sets)) };
  };
  const root = grow(leaves, ancestor);
  const tips = leavesOf(root);
  for (const leaf of tips) {
    leaf.sets = leaf.sets.map((set) => random.next() < ambiguous ? set | random.below(16) : set);
    while (random.next() < gaps * 0.7) {
      const from = random.below(sites);
      leaf.sets.fill(15, from, from + 1 + random.below(Math.ceil(sites / 2)));
    }
    const other = tips[random.below(tips.length)];
    if (random.next() < shuffled) [leaf.sets, other.sets] = [other.sets, leaf.sets];
  }
  return { root, reference: rooted ? ancestor : undefined };
}

export const newickOf = (node) =>
  node.children ? `(${node.children.map(newickOf).join(",")})` : node.name;

export const load = (problem) => readTree(sourcesOf(problem));

export function sourcesOf({ root, reference }) {
  return {
    newick: bytes(`${newickOf(root)};`),
    alignment: bytes(leavesOf(root).map((l) => `>${l.name}\n${lettersOf(l.sets)}\n`).join("")),
    reference: reference && bytes(`>ref\n${lettersOf(reference)}\n`),
  };
}

/** The model of a product's tree that has the leaves of `problem`. */
export function modelOf(tree, { root, reference }) {
  const leaves = new Map(leavesOf(root).map((leaf) => [leaf.name, leaf]));
  const nodes = tree.names.map((name) => leaves.get(name) ?? { children: [] });
  tree.parent.forEach((parent, node) => nodes[parent]?.children.push(nodes[node]));
  return { root: nodes[0], reference };
}

export async function encode(tree, format) {
  const { readable, writable } = new TransformStream();
  const [written] = await Promise.all([
    new Response(readable).bytes(),
    writeTree(tree, writable, { format }),
  ]);
  return written;
}

export const newickText = async (tree) => new TextDecoder().decode(await encode(tree, "newick"));

/** A ladder of `depth` leaves as MAPLE and Newick, where `differences(i)` lists leaf i's lines. */
export function ladder(depth, genomeLength, differences) {
  const names = Array.from({ length: depth }, (_, i) => `s${i}`);
  return {
    newick: bytes(
      `${names.slice(0, -1).map((n) => `(${n},`).join("")}${names.at(-1)}${")".repeat(depth - 1)};`,
    ),
    maple: mapleOf(names, genomeLength, differences),
  };
}

/** Like `ladder`, with all leaves under the root. */
export function star(width, genomeLength, differences) {
  const names = Array.from({ length: width }, (_, i) => `s${i}`);
  return { newick: bytes(`(${names});`), maple: mapleOf(names, genomeLength, differences) };
}

function mapleOf(names, genomeLength, differences) {
  const samples = names.map((name, i) => [`>${name}`, ...differences(i)].join("\n"));
  return bytes([">reference", "a".repeat(genomeLength), ...samples].join("\n"));
}

/** A problem with a reference, and some new leaves that are each a mix of two of its own. */
export function splitOff({ root, reference }, count) {
  const tips = leavesOf(root);
  const leaves = Array.from({ length: count }, (_, i) => {
    const [a, b] = [tips[i % tips.length], tips.at(-1 - (3 * i) % tips.length)];
    const sets = a.sets.map((set, site) => {
      if ((site + i) % 5 === 0) return 1 << (i % 4);
      return (site + i) % 3 === 0 ? b.sets[site] : set;
    });
    return { name: `new${i}`, sets };
  });
  return { problem: { root, reference: reference ?? tips[0].sets.map(() => 1) }, leaves };
}

export function newSampleSources({ reference }, leaves) {
  const { alignment, reference: fasta } = sourcesOf({ root: { children: leaves }, reference });
  return { alignment, reference: fasta };
}
