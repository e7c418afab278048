import { LOOP_BUDGET, WORKGROUP_SIZE } from "../device.ts";

/** Steps of one candidate in one dispatch. A step is at most six binary searches. */
export const STEPS_PER_PASS: number = Math.floor(LOOP_BUDGET / (6 * 32));
export const CANDIDATE_BYTES = 32;
/** The integers in a row of each of a batch's tables. */
export const TASK_ROW = 8, RUN_ROW = 4;

/**
 * One invocation per candidate walks the path between the source's anchor and the destination,
 * and adds up what each entry on it does to the split cost. A long path takes several dispatches.
 */
export const SPLIT_COSTS: string = /* wgsl */ `
struct Parameters {
  first: u32,
  end: u32,
  radius: i32,
  // Where the batch's tables start. Its lists come first.
  tasks: i32,
  runs: i32,
  runCount: i32,
  // The first site of the slab.
  firstSite: i32,
}

struct Candidate {
  task: i32,
  point: i32,
  cost: i32,
  // Where the walk is: the leg, its node, and that node's entries still to do.
  leg: i32,
  node: i32,
  entry: i32,
  entryEnd: i32,
  distance: i32,
}

struct Results {
  unfinished: atomic<u32>,
  // Per task, the complements of its best cost and point: a zeroed buffer means that it has none.
  best: array<atomic<u32>>,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
// Per node, its parent and the end of its subtree.
@group(0) @binding(1) var<storage> links: array<vec2i>;
@group(0) @binding(2) var<storage> entryStart: array<i32>;
// Changes from the parent's optimal set to the node's.
@group(0) @binding(3) var<storage> entries: array<i32>;
// The offsets of the slab's range lists, and then the lists.
@group(0) @binding(4) var<storage> ranges: array<i32>;
@group(0) @binding(5) var<storage> batch: array<i32>;
@group(0) @binding(6) var<storage, read_write> candidates: array<Candidate>;
@group(0) @binding(7) var<storage, read_write> results: Results;

const ANCHOR = 0;
const MEMBER = 1;
const ANCHOR_COST = 2;
const LIMIT = 3;
const AT_NODES = 4;
const CHANGES = 5;
const MISSING = 6;
const MISSING_END = 7;

const RUN_TASK = 0;
const RUN_POINT = 1;
const RUN_CORRECTION = 2;
const RUN_CANDIDATE = 3;

const OWN_EDGE = 0;
const FROM_POINT = 1;
const FROM_ANCHOR = 2;
const DONE = 3;

fn field(task: i32, name: i32) -> i32 {
  return batch[parameters.tasks + task * ${TASK_ROW} + name];
}

fn isAbove(upper: i32, lower: i32) -> bool {
  return upper <= lower && lower < links[upper].y;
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

@compute @workgroup_size(${WORKGROUP_SIZE})
fn expand(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  var low = 0;
  var high = parameters.runCount - 1;
  while (low < high) {
    let middle = (low + high + 1) >> 1u;
    let first = batch[parameters.runs + middle * ${RUN_ROW} + RUN_CANDIDATE];
    if (first <= i32(at)) { low = middle; } else { high = middle - 1; }
  }
  let run = parameters.runs + low * ${RUN_ROW};
  let task = batch[run + RUN_TASK];
  candidates[at].task = task;
  candidates[at].point = batch[run + RUN_POINT] + i32(at) - batch[run + RUN_CANDIDATE];
  candidates[at].cost = field(task, ANCHOR_COST) + batch[run + RUN_CORRECTION];
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn begin(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  var c = candidates[at];
  c.leg = OWN_EDGE;
  c.node = c.point;
  c.entry = entryStart[c.point];
  c.entryEnd = select(entryStart[c.point + 1], c.entry, field(c.task, AT_NODES) == 1);
  c.distance = i32(isAbove(c.point, field(c.task, ANCHOR)));
  candidates[at] = c;
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn walk(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end || candidates[at].leg == DONE) { return; }
  var c = candidates[at];
  let anchor = field(c.task, ANCHOR);
  for (var step = 0; step < ${STEPS_PER_PASS} && c.leg != DONE; step++) {
    if (c.entry < c.entryEnd) {
      let entry = entries[c.entry];
      let lower = (entry >> 4u) & 15;
      let upper = entry & 15;
      let wanted = sourceSet(c.task, entry >> 8u, lower | upper);
      let downwards = i32((wanted & lower) == 0) - i32((wanted & upper) == 0);
      // The middle of an edge matches where either end does.
      if (c.leg == OWN_EDGE) { c.cost -= max(downwards, 0); }
      else if (c.leg == FROM_POINT) { c.cost += downwards; }
      else { c.cost -= downwards; }
      c.entry++;
      continue;
    }
    if (c.leg == OWN_EDGE) { c.leg = FROM_POINT; } else { c.node = links[c.node].x; }
    if (c.leg == FROM_POINT && isAbove(c.node, anchor)) {
      c.leg = FROM_ANCHOR;
      c.node = anchor;
    }
    if ((c.leg == FROM_ANCHOR && isAbove(c.node, c.point)) || c.distance > parameters.radius) {
      c.leg = DONE;
    } else {
      c.entry = entryStart[c.node];
      c.entryEnd = entryStart[c.node + 1];
      c.distance++;
    }
  }
  candidates[at] = c;
  if (c.leg != DONE) { atomicStore(&results.unfinished, 1u); }
}

fn qualifies(c: Candidate) -> bool {
  return c.distance <= parameters.radius && c.cost < field(c.task, LIMIT);
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn reduceCost(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  let c = candidates[at];
  if (qualifies(c)) { atomicMax(&results.best[c.task * 2], ~u32(c.cost)); }
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn reducePoint(@builtin(global_invocation_id) id: vec3u) {
  let at = parameters.first + id.x;
  if (at >= parameters.end) { return; }
  let c = candidates[at];
  if (qualifies(c) && atomicLoad(&results.best[c.task * 2]) == ~u32(c.cost)) {
    atomicMax(&results.best[c.task * 2 + 1], ~u32(c.point));
  }
}
`;
