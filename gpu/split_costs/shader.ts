import { LOOP_BUDGET, WORKGROUP_SIZE } from "../device.ts";

/** Steps of one walker in one dispatch. A step is at most six binary searches. */
const STEPS_PER_PASS = Math.floor(LOOP_BUDGET / (6 * 32));
/** The most candidates of one walker. */
export const STRETCH = 64;
export const WALKER_BYTES = 48;

// The integers in a row of each of a batch's tables.
export const TASK_ROW = 8;
export const STRETCH_ROW = 4;

/**
 * One invocation, a *walker*, scores a *stretch* of consecutive points for one source. It carries
 * the split cost from the source's anchor to the first point, and from there to each next one,
 * adding what each entry on the way does to it. A long walk takes several dispatches.
 */
export const SPLIT_COSTS: string = /* wgsl */ `
struct Parameters {
  first: u32,
  end: u32,
  radius: i32,
  // Where the batch's tables start. Its lists come first.
  tasks: i32,
  stretches: i32,
  firstSite: i32,
  isFirstSlab: i32,
  isLastSlab: i32,
}

struct Walker {
  point: i32,
  // A node, and the split cost and the distance from the anchor there. It seeks the point's parent.
  cursor: i32,
  cost: i32,
  distance: i32,
  // The leg of the walk, its node, and that node's entries still to do.
  leg: i32,
  node: i32,
  entry: i32,
  entryEnd: i32,
  // The sites that match only at the lower end of the point's edge, and only at its upper end.
  lowerOnly: i32,
  upperOnly: i32,
  limit: i32,
  best: i32,
}

struct Results {
  unfinished: atomic<u32>,
  // Per task, the complements of its best cost and point: a zeroed buffer means that it has none.
  best: array<atomic<u32>>,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
// Per node, its parent and the end of its subtree.
@group(0) @binding(1) var<storage> links: array<vec2i>;
// Per node, its first entry and its reach.
@group(0) @binding(2) var<storage> nodes: array<vec2i>;
// Changes from the parent's optimal set to the node's.
@group(0) @binding(3) var<storage> entries: array<i32>;
// The offsets of the slab's range lists, and then the lists.
@group(0) @binding(4) var<storage> ranges: array<i32>;
@group(0) @binding(5) var<storage> batch: array<i32>;
@group(0) @binding(6) var<storage, read_write> walkers: array<Walker>;
// Per candidate, its cost in the slabs so far. With one slab it is not used.
@group(0) @binding(7) var<storage, read_write> partial: array<i32>;
@group(0) @binding(8) var<storage, read_write> results: Results;

const ANCHOR = 0;
const MEMBER = 1;
const ANCHOR_COST = 2;
const LIMIT = 3;
const AT_NODES = 4;
const CHANGES = 5;
const MISSING = 6;
const MISSING_END = 7;

const TASK = 0;
const START = 1;
const STOP = 2;
const CORRECTION = 3;

// The legs: from the point's parent up to the path above the cursor, which is walked in reverse;
// from the cursor up to there; and the point's own edge.
const DOWN = 0;
const UP = 1;
const OWN_EDGE = 2;
const DONE = 3;

fn field(task: i32, name: i32) -> i32 {
  return batch[parameters.tasks + task * ${TASK_ROW} + name];
}

fn stretchField(stretch: u32, name: i32) -> i32 {
  return batch[parameters.stretches + i32(stretch) * ${STRETCH_ROW} + name];
}

// Node -1 is above the root.
fn isAbove(upper: i32, lower: i32) -> bool {
  return upper < 0 || (upper <= lower && lower < links[max(upper, 0)].y);
}

fn lowerBoundInBatch(start: i32, end: i32, value: i32) -> i32 {
  var low = start;
  var high = end;
  while (low < high) {
    let middle = (low + high) >> 1u;
    if (batch[middle] < value) { low = middle + 1; } else { high = middle; }
  }
  return low;
}

fn edgeTakes(edge: i32, site: i32, base: i32) -> bool {
  let list = (site - parameters.firstSite) * 4 + base;
  var low = ranges[list];
  var high = ranges[list + 1];
  while (low < high) {
    let middle = (low + high) >> 1u;
    if (ranges[middle] <= edge) { low = middle + 1; } else { high = middle; }
  }
  return ((low - ranges[list]) & 1) == 1;
}

// The source's set at a site, or at least the part of it that lies in \`among\`.
fn sourceSet(task: i32, site: i32, among: i32) -> i32 {
  let missing = field(task, MISSING);
  let change = lowerBoundInBatch(field(task, CHANGES), missing, site << 8u);
  if (change < missing && (batch[change] >> 8u) == site) { return (batch[change] >> 4u) & 15; }
  let bounds = lowerBoundInBatch(missing, field(task, MISSING_END), site + 1) - missing;
  if ((bounds & 1) == 1) { return 15; }
  // With no change, the source has the anchor's optimal set, and so has the edge between them.
  var found = 0;
  for (var rest = among; rest != 0; rest &= rest - 1) {
    if (edgeTakes(field(task, MEMBER), site, firstTrailingBit(rest))) { found |= rest & -rest; }
  }
  return found;
}

// Takes the next node of a leg, or the next leg if that one is at its end.
fn advance(w: ptr<function, Walker>, anchor: i32) {
  if ((*w).leg == DOWN && isAbove((*w).node, (*w).cursor)) {
    (*w).leg = UP;
    (*w).node = (*w).cursor;
  }
  let goal = links[(*w).point].x;
  if ((*w).leg == UP && isAbove((*w).node, goal)) {
    (*w).leg = OWN_EDGE;
    (*w).node = (*w).point;
    (*w).cursor = goal;
    (*w).lowerOnly = 0;
    (*w).upperOnly = 0;
  } else {
    (*w).distance += select(-1, 1, isAbove((*w).node, anchor) == ((*w).leg == UP));
  }
  (*w).entry = nodes[(*w).node].x;
  (*w).entryEnd = nodes[(*w).node + 1].x;
}

// Scores the point whose own edge was just walked, and picks the next one.
fn arrive(w: ptr<function, Walker>, stretch: u32, task: i32, anchor: i32) {
  let point = (*w).point;
  let atNode = (*w).cost - (*w).lowerOnly + (*w).upperOnly;
  var cost = select(atNode - (*w).upperOnly, atNode, field(task, AT_NODES) == 1);
  let slot = i32(stretch) * ${STRETCH} + point - stretchField(stretch, START);
  if (parameters.isFirstSlab == 0) { cost += partial[slot]; }
  let towardsAnchor = isAbove(point, anchor);
  if (parameters.isLastSlab == 0) {
    partial[slot] = cost;
  } else if (cost < (*w).limit && (*w).distance + i32(!towardsAnchor) <= parameters.radius) {
    (*w).limit = cost;
    (*w).best = point;
  }
  let end = links[point].y;
  let whole = parameters.isFirstSlab == 1 && parameters.isLastSlab == 1;
  if (end == point + 1 || (whole && atNode - nodes[point].y >= (*w).limit)) {
    (*w).point = end;
  } else {
    (*w).point = point + 1;
    (*w).cursor = point;
    (*w).cost = atNode;
    (*w).distance += select(1, -1, towardsAnchor);
  }
  (*w).leg = select(DOWN, DONE, (*w).point >= stretchField(stretch, STOP));
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn begin(@builtin(global_invocation_id) id: vec3u) {
  let stretch = parameters.first + id.x;
  if (stretch >= parameters.end) { return; }
  let task = stretchField(stretch, TASK);
  var w: Walker;
  w.point = stretchField(stretch, START);
  w.cursor = field(task, ANCHOR);
  w.cost = parameters.isFirstSlab * (field(task, ANCHOR_COST) + stretchField(stretch, CORRECTION));
  w.leg = DOWN;
  w.node = w.point;
  w.limit = field(task, LIMIT);
  w.best = -1;
  walkers[stretch] = w;
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn walk(@builtin(global_invocation_id) id: vec3u) {
  let stretch = parameters.first + id.x;
  if (stretch >= parameters.end || walkers[stretch].leg == DONE) { return; }
  var w = walkers[stretch];
  let task = stretchField(stretch, TASK);
  let anchor = field(task, ANCHOR);
  for (var step = 0; step < ${STEPS_PER_PASS}; step++) {
    if (w.entry == w.entryEnd) {
      if (w.leg == OWN_EDGE) {
        arrive(&w, stretch, task, anchor);
        if (w.leg == DONE) { break; }
        w.node = w.point;
      }
      w.node = links[w.node].x;
      advance(&w, anchor);
    }
    if (w.entry < w.entryEnd) {
      let entry = entries[w.entry];
      let lower = (entry >> 4u) & 15;
      let upper = entry & 15;
      let wanted = sourceSet(task, entry >> 8u, lower | upper);
      let downwards = i32((wanted & lower) == 0) - i32((wanted & upper) == 0);
      w.cost += select(0, downwards, w.leg == DOWN) - select(0, downwards, w.leg == UP);
      w.lowerOnly += max(-downwards, 0);
      w.upperOnly += max(downwards, 0);
      w.entry++;
    }
  }
  walkers[stretch] = w;
  if (w.leg != DONE) {
    atomicStore(&results.unfinished, 1u);
  } else if (w.best >= 0) {
    atomicMax(&results.best[task * 2], ~u32(w.limit));
  }
}

// Once all walkers are done: of those that found their task's best cost, the one with the first
// point wins.
@compute @workgroup_size(${WORKGROUP_SIZE})
fn choose(@builtin(global_invocation_id) id: vec3u) {
  let stretch = parameters.first + id.x;
  if (stretch >= parameters.end || atomicLoad(&results.unfinished) != 0u) { return; }
  let task = stretchField(stretch, TASK);
  let best = walkers[stretch].best;
  if (best >= 0 && atomicLoad(&results.best[task * 2]) == ~u32(walkers[stretch].limit)) {
    atomicMax(&results.best[task * 2 + 1], ~u32(best));
  }
}
`;
