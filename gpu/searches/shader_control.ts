/** The part of the search's kernel that its first invocation runs: the choices and the edits. */
import { SIDEWAYS_ROUNDS } from "../../core/parsimony/dense/moves/quick_search.ts";
import { NO_COST, WIDE_SLACK } from "../../core/parsimony/dense/moves/spr.ts";

export const TREE_EDITS = /* wgsl */ `
fn isInner(port: i32) -> bool {
  return port >= parameters.taxa;
}

fn back(port: i32) -> i32 {
  return states[backAt + port];
}

fn next(port: i32) -> i32 {
  return select(port + 1, port - 2, (port - parameters.taxa) % 3 == 2);
}

// The two subtrees that an inner port's set is made of.
fn inputsOf(port: i32) -> vec2i {
  return vec2i(back(next(port)), back(next(next(port))));
}

// The row for the set that enters an inner port's node during a walk.
fn spareRowOf(port: i32) -> i32 {
  return ports + (port - parameters.taxa) / 3;
}

// The queue is a ring of pairs. No port is in it twice.
fn queued(place: i32) -> vec2i {
  let at = queueAt + 2 * (place % ports);
  return vec2i(states[at], states[at + 1]);
}

fn enqueue(port: i32, row: i32) {
  let at = queueAt + 2 * (search.tail % ports);
  states[at] = port;
  states[at + 1] = row;
  search.tail++;
}

fn mark(port: i32) {
  if (states[staleAt + port] == 1) { return; }
  states[staleAt + port] = 1;
  enqueue(port, NONE);
}

fn markBeyond(port: i32) {
  if (!isInner(port)) { return; }
  mark(next(port));
  mark(next(next(port)));
}

fn link(a: i32, b: i32) {
  states[backAt + a] = b;
  states[backAt + b] = a;
  markBeyond(a);
  markBeyond(b);
}

fn split(destination: i32, joint: i32) {
  let far = back(destination);
  link(next(joint), destination);
  link(next(next(joint)), far);
}
`;

export const CONTROL = /* wgsl */ `
fn scramble(seed: u32) -> u32 {
  var value = (seed ^ (seed >> 16u)) * 0x85ebca6bu;
  value = (value ^ (value >> 13u)) * 0xc2b2ae35u;
  return value ^ (value >> 16u);
}

fn tieKey(turn: i32, port: i32) -> i32 {
  return bitcast<i32>(scramble(scramble(bitcast<u32>(search.salt) + u32(turn)) + u32(port)));
}

fn consider(port: i32, cost: i32, turn: i32) {
  if (cost > search.bestCost) { return; }
  let isTie = search.bestPort != NONE && cost == search.bestCost;
  if (isTie && tieKey(turn, port) > tieKey(turn, search.bestPort)) { return; }
  search.bestPort = port;
  search.bestCost = cost;
}

// The subtree whose turn it is to move.
fn sourceOfTurn() -> i32 {
  let rank = search.turn % ports;
  if (isInner(rank)) { return rank; }
  return states[orderAt + rank];
}

// The first port of the node that the next taxon gets.
fn nextJoint() -> i32 {
  return parameters.taxa + 3 * (search.added - 2);
}

fn takeSum(index: i32) -> i32 {
  return i32(atomicExchange(&sums[index], 0u));
}

fn takeInPresentCost(cost: i32) {
  if (search.phase == ADD) {
    search.score = cost;
    search.presentCost = 0;
    return;
  }
  search.presentCost = cost;
  search.bestCost = cost - i32(search.turn >= ${SIDEWAYS_ROUNDS} * ports);
}

fn takeInProbe(port: i32, cost: i32) {
  let present = search.presentCost;
  if (present == 0) { return; }
  consider(port, cost, search.turn);
  let slack = ${WIDE_SLACK.steps} * parameters.stepWeight +
    min(present, ${WIDE_SLACK.cappedSteps} * parameters.stepWeight) +
    (present >> ${WIDE_SLACK.shareShift}u);
  if (cost <= present + slack && isInner(port)) { enqueue(port, spareRowOf(port)); }
}

fn takeIn(batch: Batch) {
  search.head += batch.count;
  if (batch.partner != NONE) { takeInPresentCost(takeSum(2 * LANES)); }
  for (var task = 0; task < batch.count; task++) {
    let own = taskPorts[task];
    let sum = vec2i(takeSum(2 * task), takeSum(2 * task + 1));
    if (batch.phase == PROBE) {
      takeInProbe(own.x, sum.x);
      takeInProbe(own.y, sum.y);
    } else if (batch.phase == REFRESH) {
      // The second sum says that the port has waited for a stale input.
      states[staleAt + own.x] = 0;
      if (sum.y != 0) { mark(own.x); }
      if (sum.x != 0) { markBeyond(own.y); }
    } else if (batch.phase == SUPPORT) {
      results[slot * (ports + 1) + 1 + own.x] = 2 * own.y + i32(sum.x != 0);
    } else if (own.y > own.x) {
      consider(own.x, sum.x, search.added);
    }
  }
}

fn startPhase(phase: i32, tasks: i32) {
  search.phase = phase;
  search.head = 0;
  search.tail = tasks;
}

fn addTaxon() {
  let joint = nextJoint();
  startPhase(REFRESH, 0);
  link(states[orderAt + search.added], joint);
  split(search.bestPort, joint);
  search.score += search.bestCost;
  search.added++;
}

fn endTurn() {
  startPhase(REFRESH, 0);
  if (search.bestPort != NONE) {
    let joint = back(sourceOfTurn());
    let ends = inputsOf(joint);
    link(ends.x, ends.y);
    split(search.bestPort, joint);
    search.score -= search.presentCost - search.bestCost;
    if (search.bestCost < search.presentCost) { search.idle = 0; }
  }
  search.turn++;
  search.idle++;
}

fn startTurn() {
  startPhase(PROBE, 0);
  search.presentCost = NONE;
  let joint = back(sourceOfTurn());
  if (!isInner(joint)) { return; }
  let ends = inputsOf(joint);
  if (isInner(ends.x)) { enqueue(ends.x, ends.y); }
  if (isInner(ends.y)) { enqueue(ends.y, ends.x); }
}

// Once a phase has no task left, makes its choice and starts the next one.
fn moveOn() {
  if (search.head < search.tail || search.phase == DONE) { return; }
  if (search.phase == SUPPORT) {
    results[slot * (ports + 1)] = search.score;
    search.phase = DONE;
    return;
  }
  if (search.phase == ADD) { addTaxon(); } else if (search.phase == PROBE) { endTurn(); }
  if (search.head < search.tail) { return; }

  search.bestPort = NONE;
  if (search.added < parameters.taxa) {
    search.bestCost = ${NO_COST};
    startPhase(ADD, nextJoint());
  } else if (search.idle < ports) {
    startTurn();
  } else {
    startPhase(SUPPORT, ports);
  }
}

// The first taxa's own edge has its cost worked out along with the third taxon's places.
fn nextBatch() -> Batch {
  let count = min(search.tail - search.head, parameters.batchSize);
  var batch = Batch(search.phase, search.head, count, NONE, NONE, NONE);
  let needsCost = search.presentCost == NONE && count > 0;
  if (search.phase == ADD) {
    batch.source = states[orderAt + search.added];
    batch.compared = states[orderAt];
  } else if (search.phase == PROBE) {
    batch.source = sourceOfTurn();
    batch.compared = batch.source;
  }
  if (needsCost && batch.compared != NONE) { batch.partner = back(batch.compared); }
  return batch;
}
`;
