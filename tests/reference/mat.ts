// A plain encoder and decoder of UShER's MAT, which share no code with the product's. A MAT is
// { newick, mutations, condensed, labels }; the second and fourth have a list per node in preorder.
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";

const LETTERS = "ACGT";

function varint(number) {
  const bytes = [];
  let rest = BigInt.asUintN(64, BigInt(number));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

const integer = (field, value) => Buffer.concat(value ? [varint(field * 8), varint(value)] : []);

function sized(field, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([varint(field * 8 + 2), varint(body.length), body]);
}

/** A mutation is { position, ref, from, to, chromosome }, with letters for bases. */
export function encodeMat({ newick, mutations, condensed = {}, labels = [] }) {
  const mutation = ({ position, ref, from, to, chromosome = "chr" }) =>
    sized(
      1,
      integer(1, position),
      integer(2, LETTERS.indexOf(ref)),
      integer(3, LETTERS.indexOf(from ?? ref)),
      ...to ? [sized(4, [...to].map((letter) => LETTERS.indexOf(letter)))] : [],
      sized(5, chromosome),
    );
  return new Uint8Array(Buffer.concat([
    sized(1, newick),
    ...mutations.map((list) => sized(2, ...list.map(mutation))),
    ...Object.entries(condensed).map(([name, samples]) =>
      sized(3, sized(1, name), ...samples.map((sample) => sized(2, sample)))
    ),
    ...labels.map((list) => sized(4, ...list.map((label) => sized(1, label)))),
  ]));
}

function fields(bytes) {
  const found = [[], [], [], [], [], []];
  let at = 0;
  const next = () => {
    let value = 0n;
    for (let shift = 0n;; shift += 7n) {
      value |= BigInt(bytes[at] & 127) << shift;
      if (bytes[at++] < 128) return Number(BigInt.asIntN(64, value));
    }
  };
  while (at < bytes.length) {
    const tag = next();
    const value = next();
    const isSized = (tag & 7) !== 0;
    // Like any reader of protobuf, it skips the fields that it does not know.
    found[tag >> 3]?.push(isSized ? bytes.subarray(at, at + value) : value);
    if (isSized) at += value;
  }
  return found;
}

export function decodeMat(bytes) {
  const file = fields(bytes[0] === 0x1f ? gunzipSync(bytes) : Buffer.from(bytes));
  const mutation = ([, [position], [ref = 0], [from = 0], [to = []], [chromosome = ""]]) => ({
    position,
    ref: LETTERS[ref],
    from: LETTERS[from],
    to: Array.from(to, (base) => LETTERS[base]).join(""),
    chromosome: String(chromosome),
  });
  return {
    newick: String(file[1][0]),
    mutations: file[2].map((list) => fields(list)[1].map(fields).map(mutation)),
    condensed: Object.fromEntries(
      file[3].map(fields).map(([, [name], samples]) => [String(name), samples.map(String)]),
    ),
    labels: file[4].map((list) => fields(list)[1].map(String)),
  };
}

/** A MAT's nodes in preorder, each with its parent, children, name, mutations and labels. */
export function nodesOf({ newick, mutations, labels = [] }) {
  const nodes = [];
  let open;
  let previous = "(";
  for (const token of newick.match(/[(),;]|[^(),;]+/g)) {
    if (token === ")") open = open.parent;
    else if (token !== "," && "(,".includes(previous)) {
      const i = nodes.length;
      const node = { parent: open, mutations: mutations[i], labels: labels[i] };
      nodes.push(node);
      open?.children.push(node);
      if (token === "(") {
        node.children = [];
        open = node;
      } else node.name = token.split(":")[0];
    }
    previous = token;
  }
  return nodes;
}

/** By sample, its differences from the reference: a map from position to base. */
export function genotypesOf(mat) {
  const genotypes = new Map();
  for (const node of nodesOf(mat)) {
    node.state = new Map(node.parent?.state);
    for (const { position, ref, to } of node.mutations.filter((m) => m.position > 0)) {
      if (to === ref) node.state.delete(position);
      else node.state.set(position, to);
    }
    if (node.children) continue;
    for (const name of mat.condensed?.[node.name] ?? [node.name]) genotypes.set(name, node.state);
  }
  return genotypes;
}
