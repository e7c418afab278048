/** The part of the search's kernel that all invocations share: Fitch's rule on a task's stripe. */

export const TASKS = /* wgsl */ `
// Where a row has the first plane of a stripe.
fn addressOf(row: i32, stripe: i32) -> i32 {
  let earlierSlots = select(0, slot * 4 * (parameters.taxa - 2), isInner(row));
  return (earlierSlots + row) * parameters.planes + planeStart[stripe];
}

fn planesOf(stripe: i32) -> i32 {
  return planeStart[stripe + 1] - planeStart[stripe];
}

// The weights are bit-sliced: a mask for each binary digit.
fn weigh(sites: vec4u, stripe: i32) -> u32 {
  var total = vec4u();
  for (var digit = 0; digit < digits; digit++) {
    let at = weightsAt + 4 * (digit * parameters.stripes + stripe);
    let mask = bitcast<vec4u>(vec4i(states[at], states[at + 1], states[at + 2], states[at + 3]));
    total += countOneBits(sites & mask) << vec4u(u32(digit));
  }
  return total.x + total.y + total.z + total.w;
}

fn overlap(a: i32, b: i32, planes: i32) -> vec4u {
  var sites = vec4u();
  for (var plane = 0; plane < planes; plane++) { sites |= rows[a + plane] & rows[b + plane]; }
  return sites;
}

fn fitch(a: vec4u, b: vec4u, meet: vec4u) -> vec4u {
  return (a & b) | ((a | b) & ~meet);
}

// A moved subtree against the two ends of an edge, over the planes so far.
struct Meeting { ends: vec4u, both: vec4u, either: vec4u }

fn meetEdge(before: Meeting, near: vec4u, far: vec4u, moved: vec4u) -> Meeting {
  return Meeting(
    before.ends | (near & far),
    before.both | (near & far & moved),
    before.either | ((near | far) & moved),
  );
}

fn splitCost(meeting: Meeting, stripe: i32) -> u32 {
  return weigh(~(meeting.both | (meeting.either & ~meeting.ends)), stripe);
}

fn tryEdge(task: i32, stripe: i32, port: i32, source: i32) {
  let far = back(port);
  if (stripe == 0) { taskPorts[task] = vec2i(port, far); }
  if (far < port) { return; }
  let at = vec3i(addressOf(port, stripe), addressOf(far, stripe), addressOf(source, stripe));
  var meeting = Meeting();
  for (var plane = 0; plane < planesOf(stripe); plane++) {
    meeting = meetEdge(meeting, rows[at.x + plane], rows[at.y + plane], rows[at.z + plane]);
  }
  atomicAdd(&sums[2 * task], splitCost(meeting, stripe));
}

// The two edges beyond a node, which the walk enters at a port with the set of a row.
fn probeBoth(task: i32, stripe: i32, entry: vec2i, source: i32) {
  let children = inputsOf(entry.x);
  if (stripe == 0) { taskPorts[task] = children; }
  let planes = planesOf(stripe);
  let incoming = addressOf(entry.y, stripe);
  let moved = addressOf(source, stripe);
  let left = addressOf(children.x, stripe);
  let right = addressOf(children.y, stripe);
  let toLeft = addressOf(spareRowOf(children.x), stripe);
  let toRight = addressOf(spareRowOf(children.y), stripe);
  let meetsRight = overlap(incoming, right, planes);
  let meetsLeft = overlap(incoming, left, planes);
  var onLeft = Meeting();
  var onRight = Meeting();
  for (var plane = 0; plane < planes; plane++) {
    let entering = rows[incoming + plane];
    let x = rows[left + plane];
    let y = rows[right + plane];
    let own = rows[moved + plane];
    let leftSet = fitch(entering, y, meetsRight);
    let rightSet = fitch(entering, x, meetsLeft);
    if (isInner(children.x)) { rows[toLeft + plane] = leftSet; }
    if (isInner(children.y)) { rows[toRight + plane] = rightSet; }
    onLeft = meetEdge(onLeft, leftSet, x, own);
    onRight = meetEdge(onRight, rightSet, y, own);
  }
  atomicAdd(&sums[2 * task], splitCost(onLeft, stripe));
  atomicAdd(&sums[2 * task + 1], splitCost(onRight, stripe));
}

// A port with a stale input waits, so no row is read while another invocation writes it.
fn update(task: i32, stripe: i32, port: i32) {
  let inputs = inputsOf(port);
  if (stripe == 0) { taskPorts[task] = vec2i(port, back(port)); }
  if (states[staleAt + inputs.x] + states[staleAt + inputs.y] > 0) {
    atomicStore(&sums[2 * task + 1], 1u);
    return;
  }
  let at = vec3i(addressOf(inputs.x, stripe), addressOf(inputs.y, stripe), addressOf(port, stripe));
  let planes = planesOf(stripe);
  let meet = overlap(at.x, at.y, planes);
  var differing = vec4u();
  for (var plane = 0; plane < planes; plane++) {
    let joined = fitch(rows[at.x + plane], rows[at.y + plane], meet);
    differing |= joined ^ rows[at.z + plane];
    rows[at.z + plane] = joined;
  }
  if (any(differing != vec4u())) { atomicStore(&sums[2 * task], 1u); }
}

fn checkSupport(task: i32, stripe: i32, port: i32) {
  let far = back(port);
  if (stripe == 0) { taskPorts[task] = vec2i(port, far); }
  if (!isInner(port) || !isInner(far)) {
    atomicStore(&sums[2 * task], 1u);
    return;
  }
  let around = vec4i(inputsOf(port), inputsOf(far));
  let at = vec4i(
    addressOf(around.x, stripe), addressOf(around.y, stripe),
    addressOf(around.z, stripe), addressOf(around.w, stripe),
  );
  var nearAgrees = vec4u();
  var farAgrees = vec4u();
  var crosses = vec4u();
  for (var plane = 0; plane < planesOf(stripe); plane++) {
    let a = rows[at.x + plane];
    let b = rows[at.y + plane];
    let c = rows[at.z + plane];
    let d = rows[at.w + plane];
    nearAgrees |= a & b;
    farAgrees |= c & d;
    crosses |= (a & b & (c | d)) | (c & d & (a | b));
  }
  if (weigh(nearAgrees & farAgrees & ~crosses, stripe) > 0u) { atomicStore(&sums[2 * task], 1u); }
}

fn runTask(batch: Batch, task: i32, stripe: i32) {
  if (task == 0 && batch.partner != NONE) {
    let compared = addressOf(batch.compared, stripe);
    let meet = overlap(compared, addressOf(batch.partner, stripe), planesOf(stripe));
    atomicAdd(&sums[2 * LANES], weigh(~meet, stripe));
  }
  let place = batch.head + task;
  if (batch.phase == PROBE) { probeBoth(task, stripe, queued(place), batch.source); }
  else if (batch.phase == REFRESH) { update(task, stripe, queued(place).x); }
  else if (batch.phase == ADD) { tryEdge(task, stripe, place, batch.source); }
  else { checkSupport(task, stripe, place); }
}
`;
