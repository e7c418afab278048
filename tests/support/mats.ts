// Small MATs and VCFs, written out by the tests.
import { optimize, readTree } from "../../mod.ts";
import { decodeMat, encodeMat, nodesOf } from "../reference/mat.ts";
import { bytes } from "./properties.ts";
import { encode } from "./trees.ts";

/**
 * A MAT from Newick in which a node's mutations and labels follow its name, as in `(a,b)[A1C|X]`.
 * Every reference base is A, unless a mutation starts with another and a slash: `G/G5T`.
 */
export function matOf(text, condensed = {}) {
  const notes = [];
  const open = [];
  let latest;
  for (const token of text.match(/\[[^\]]*\]|[(),;]|[^[(),;]+/g)) {
    if (token === "(") open.push(notes.push("") - 1);
    else if (token === ")") latest = open.pop();
    else if (token[0] === "[") notes[latest] = token.slice(1, -1);
    else if (!",;".includes(token)) latest = notes.push("") - 1;
  }
  const mutation = (word) => {
    const [, chromosome = "chr", ref = "A", from, position, to] =
      /^(?:(\w*):)?(?:(.)\/)?(.)(\d+)(.)$/.exec(word);
    return { chromosome, ref, from, position: Number(position), to };
  };
  const parts = notes.map((note) => note.split("|"));
  const columns = Math.max(...parts.map((part) => part.length - 1));
  return encodeMat({
    newick: text.replace(/\[[^\]]*\]/g, ""),
    mutations: parts.map(([words]) => words.split(" ").filter(Boolean).map(mutation)),
    labels: parts.map((part) => Array.from({ length: columns }, (_, i) => part[i + 1] ?? "")),
    condensed,
  });
}

/** A VCF from records such as `"10 A C 0 1"` or `"plasmid:10 A C 0 1"`. */
export function vcfOf(samples, ...records) {
  const lines = records.map((record) => {
    const [place, ref, alt, ...calls] = record.split(" ");
    const [position, contig = "chr"] = place.split(":").reverse();
    return [contig, position, ".", ref, alt, ".", ".", ".", "GT", ...calls].join("\t");
  });
  const header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";
  return [`${header}\t${samples.join("\t")}`, ...lines, ""].join("\n");
}

/** `readTree` of sources that may be text. */
export function readTexts(texts, options) {
  return readTree(asSources(texts), options);
}

export function asSources(texts) {
  const asBytes = (value) => typeof value === "string" ? bytes(value) : value;
  return Object.fromEntries(Object.entries(texts).map(([key, value]) => [key, asBytes(value)]));
}

export const decoded = async (tree) => decodeMat(await encode(tree, "mat"));

export async function optimizedMat(texts, options) {
  const result = await optimize(await readTexts(texts), { threads: 1, ...options });
  return { ...result, mat: await decoded(result.tree) };
}

export const spell = ({ from, position, to }) => `${from}${position}${to}`;

/** By label, the mutations on its edge. */
export function labelledEdges(mat) {
  const entries = nodesOf(mat).flatMap(({ labels = [], mutations }) =>
    labels.filter(Boolean).map((label) => [label, mutations.map(spell)])
  );
  return Object.fromEntries(entries);
}

/** By sample, the nearest label above it in one column. */
export function cladesOf(mat, column = 0) {
  const clades = {};
  for (const node of nodesOf(mat)) {
    node.clade = node.labels?.[column] || node.parent?.clade || "";
    if (node.children) continue;
    for (const name of mat.condensed[node.name] ?? [node.name]) clades[name] = node.clade;
  }
  return clades;
}

/** How many samples have another clade, in either of two columns. */
export function countChangedClades(before, after) {
  const columns = [0, 1].map((column) => [cladesOf(before, column), cladesOf(after, column)]);
  const hasChanged = (name) => columns.some(([was, is]) => was[name] !== is[name]);
  return Object.keys(columns[0][0]).filter(hasChanged).length;
}
