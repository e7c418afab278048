import { WORKGROUP_SIZE } from "../device.ts";

// A *word* is 32 sites: for each state, a bit per site that is set where the state is lacking.
// It takes one vector for DNA, and up to eight for other data.
export const VECTOR_STATES = 4;
export const WORD_SITES = 32;
export const WORD_BYTES = 16;
/** A run is its first slot and one word. */
export const RUN_ROW = 5;
export const SLOTS_PER_INVOCATION = 64;
/** An input is a slot in the bits above these, and in them the power of two that it counts for. */
export const WEIGHT_BITS = 5;
const MAX_PLANES = 32 - WEIGHT_BITS;
/** A step is its number of inputs, its number of planes, its tree, and then its inputs. */
export const STEP_HEADER = 3;
/** In place of a tree: the step writes its counts back, as one plane per slot. */
export const PARTIAL = -1;

/**
 * Hartigan's rule on 32 sites at a time. A node adds up, in bit-sliced counters, the children that
 * lack each state. The minimum count is its cost, and the states that have it are its set.
 */
export function siteScoresShader(vectors: number): string {
  return wordOperations(vectors) + SITE_SCORES;
}

/** They are written out for each vector, since every turn of a loop counts against the budget. */
function wordOperations(vectors: number): string {
  const each = (text: (i: number) => string, separator: string = ", "): string =>
    Array.from({ length: vectors }, (_, i) => text(i)).join(separator);
  const fourFrom = (at: number): string =>
    [0, 1, 2, 3].map((i) => `runs[at + ${at + i}u]`).join(", ");
  return /* wgsl */ `
const STATES = ${vectors * VECTOR_STATES}u;
alias Word = array<vec4u, ${vectors}>;
fn splat(sites: u32) -> Word { return Word(${each(() => "vec4u(sites)")}); }
fn wordAt(at: u32) -> Word { return Word(${each((i) => `vec4u(${fourFrom(i * VECTOR_STATES)})`)}); }
fn both(a: Word, b: Word) -> Word { return Word(${each((i) => `a[${i}] & b[${i}]`)}); }
fn either(a: Word, b: Word) -> Word { return Word(${each((i) => `a[${i}] | b[${i}]`)}); }
fn differing(a: Word, b: Word) -> Word { return Word(${each((i) => `a[${i}] ^ b[${i}]`)}); }
fn inverse(a: Word) -> Word { return Word(${each((i) => `~a[${i}]`)}); }
fn inAnyState(a: Word) -> u32 {
  let united = ${each((i) => `a[${i}]`, " | ")};
  return united.x | united.y | united.z | united.w;
}
`;
}

const SITE_SCORES = /* wgsl */ `
struct Parameters {
  first: u32,
  end: u32,
  // The words in this tile, and the first of them.
  words: u32,
  firstWord: u32,
  sites: u32,
  slots: u32,
  // The first strand of this wave.
  firstStrand: u32,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
// For expand, the offsets of each word's runs, and then the runs. For gather, each slot's taxon,
// and then each taxon's words.
@group(0) @binding(1) var<storage> runs: array<u32>;
@group(0) @binding(2) var<storage> strandStart: array<u32>;
@group(0) @binding(3) var<storage> steps: array<u32>;
// By slot, then word.
@group(0) @binding(4) var<storage, read_write> lacking: array<Word>;
// By tree, then site.
@group(0) @binding(5) var<storage, read_write> scores: array<atomic<u32>>;

@compute @workgroup_size(${WORKGROUP_SIZE})
fn expand(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  let word = at % parameters.words;
  let firstSlot = at / parameters.words * ${SLOTS_PER_INVOCATION}u;
  let end = runs[word + 1u];
  var low = 0u;
  var high = (end - runs[word]) / ${RUN_ROW}u - 1u;
  while (low < high) {
    let middle = (low + high + 1u) >> 1u;
    if (runs[runs[word] + middle * ${RUN_ROW}u] <= firstSlot) { low = middle; }
    else { high = middle - 1u; }
  }
  var next = runs[word] + low * ${RUN_ROW}u;
  var nextSlot = firstSlot;
  var value = splat(0u);
  for (var slot = firstSlot; slot < min(firstSlot + ${SLOTS_PER_INVOCATION}u, parameters.slots); slot++) {
    if (slot == nextSlot) {
      value = wordAt(next + 1u);
      next += ${RUN_ROW}u;
      if (next < end) { nextSlot = runs[next]; }
    }
    lacking[slot * parameters.words + word] = value;
  }
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  let word = parameters.slots +
    (runs[at / parameters.words] * parameters.words + at % parameters.words) * STATES;
  lacking[at] = wordAt(word);
}

fn cell(input: u32, word: u32) -> u32 {
  return (input >> ${WEIGHT_BITS}u) * parameters.words + word;
}

fn addCost(tree: u32, word: u32, sites: u32, cost: u32) {
  let first = tree * parameters.sites + (parameters.firstWord + word) * ${WORD_SITES}u;
  for (var rest = sites; rest != 0u; rest &= rest - 1u) {
    atomicAdd(&scores[first + firstTrailingBit(rest)], cost);
  }
}

// Two children: Fitch's rule.
fn joinPair(inputs: u32, tree: u32, word: u32) {
  let out = cell(steps[inputs], word);
  let left = lacking[out];
  let right = lacking[cell(steps[inputs + 1u], word)];
  let notShared = either(left, right);
  let disjoint = ~inAnyState(inverse(notShared));
  lacking[out] = either(both(notShared, splat(~disjoint)), both(left, right));
  addCost(tree, word, disjoint, 1u);
}

fn joinMany(inputs: u32, count: u32, planes: u32, tree: u32, word: u32) {
  var counters: array<Word, ${MAX_PLANES}>;
  for (var i = 0u; i < count; i++) {
    let input = steps[inputs + i];
    var carry = lacking[cell(input, word)];
    for (var p = input & ${2 ** WEIGHT_BITS - 1}u; p < planes && inAnyState(carry) != 0u; p++) {
      let old = counters[p];
      counters[p] = differing(old, carry);
      carry = both(carry, old);
    }
  }
  if (tree == ${PARTIAL >>> 0}u) {
    let lowest = steps[inputs] & ${2 ** WEIGHT_BITS - 1}u;
    for (var p = lowest; p < planes; p++) {
      lacking[cell(steps[inputs + p - lowest], word)] = counters[p];
    }
    return;
  }
  // From the highest bit down, the states with a 0 there beat those with a 1.
  var best = splat(~0u);
  for (var p = planes; p > 0u; p--) {
    let lower = both(best, inverse(counters[p - 1u]));
    let none = ~inAnyState(lower);
    best = either(lower, both(best, splat(none)));
    addCost(tree, word, none, 1u << (p - 1u));
  }
  lacking[cell(steps[inputs], word)] = inverse(best);
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn reduce(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  let word = at % parameters.words;
  let strand = parameters.firstStrand + at / parameters.words;
  for (var step = strandStart[strand]; step < strandStart[strand + 1u];) {
    let count = steps[step];
    let inputs = step + ${STEP_HEADER}u;
    if (count == 2u) { joinPair(inputs, steps[step + 2u], word); }
    else { joinMany(inputs, count, steps[step + 1u], steps[step + 2u], word); }
    step = inputs + count;
  }
}
`;
