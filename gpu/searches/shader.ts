/**
 * The quick search of `core/parsimony/dense/quick_search.ts`, one per workgroup.
 *
 * A search advances in *steps*. In each, the first invocation takes in the last batch's results,
 * moves the search on, and publishes the next batch of tasks. All invocations then share out that
 * batch's stripes. A dispatch ends when its budget of loop iterations is spent, and the next one
 * goes on from the state that it has saved.
 */
import { WORKGROUP_SIZE } from "../device.ts";
import { CONTROL, TREE_EDITS } from "./shader_control.ts";
import { TASKS } from "./shader_tasks.ts";
import { FINISHED, HEADER, HEADER_INTS, LOOPS_PER_PASS, PHASES, STEP_LOOPS } from "./state.ts";

const FIELDS = Object.entries(HEADER);

/** `lanes` is the size of a workgroup. */
export function quickSearchShader(lanes: number): string {
  return `const LANES = ${lanes};\n${DECLARATIONS}${TREE_EDITS}${CONTROL}${TASKS}${ENTRY_POINT}`;
}

const DECLARATIONS = /* wgsl */ `
struct Parameters {
  first: u32,
  end: u32,
  taxa: i32,
  stripes: i32,
  // In a row, and in its widest stripe.
  planes: i32,
  maxPlanes: i32,
  stateInts: i32,
  stepWeight: i32,
  batchSize: i32,
  budget: i32,
}

struct Search { ${FIELDS.map(([name]) => `${name}: i32`).join(", ")} }

struct Batch {
  phase: i32,
  head: i32,
  count: i32,
  source: i32,
  // A row to compare the source with as well, or -1.
  partner: i32,
  // For that comparison, if not the source.
  compared: i32,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
// The slots of the searches that are under way.
@group(0) @binding(1) var<storage> slots: array<i32>;
@group(0) @binding(2) var<storage> planeStart: array<i32>;
// The taxa's rows. Then for each slot, those of its inner ports, and a spare one per inner node.
@group(0) @binding(3) var<storage, read_write> rows: array<vec4u>;
// Per slot: the queue, the stale flags, the header, back, the order of the taxa, and the weights.
@group(0) @binding(4) var<storage, read_write> states: array<i32>;
@group(0) @binding(5) var<storage, read_write> statuses: array<i32>;
// Per slot: the score, and then per port twice its back, plus 1 if its edge is supported.
@group(0) @binding(6) var<storage, read_write> results: array<i32>;

var<workgroup> published: Batch;
// Per task, two ports and two sums. The last sum is that of the comparison with the partner.
var<workgroup> taskPorts: array<vec2i, LANES>;
var<workgroup> sums: array<atomic<u32>, 2 * LANES + 1>;

// Only the first invocation's copy counts.
var<private> search: Search;
var<private> slot: i32;
var<private> ports: i32;
var<private> digits: i32;
// Where the parts of the slot's state start.
var<private> queueAt: i32;
var<private> staleAt: i32;
var<private> headerAt: i32;
var<private> backAt: i32;
var<private> orderAt: i32;
var<private> weightsAt: i32;

${
  Object.entries(PHASES).map(([name, value]) => `const ${name.toUpperCase()} = ${value};`).join(
    "\n",
  )
}
const NONE = -1;
`;

const ENTRY_POINT = /* wgsl */ `
fn locate(index: u32) {
  slot = slots[index];
  ports = 4 * parameters.taxa - 6;
  queueAt = slot * parameters.stateInts;
  staleAt = queueAt + 2 * ports;
  headerAt = staleAt + ports;
  backAt = headerAt + ${HEADER_INTS};
  orderAt = backAt + ports;
  weightsAt = orderAt + parameters.taxa;
  digits = states[headerAt + ${HEADER.digits}];
}

// A bound on one invocation's loop iterations in a step. See \`SearchLayout.batchSize\`.
fn loopsOf(count: i32) -> i32 {
  let passes = (count * parameters.stripes + LANES - 1) / LANES;
  return ${STEP_LOOPS} + count + passes * ${LOOPS_PER_PASS} * (parameters.maxPlanes + digits + 2);
}

@compute @workgroup_size(LANES)
fn advance(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  locate(parameters.first / ${WORKGROUP_SIZE}u + group.x);
  if (lane == 0u) {
    ${FIELDS.map(([name, at]) => `search.${name} = states[headerAt + ${at}];`).join("\n    ")}
  }
  var batch = Batch(DONE, 0, 0, NONE, NONE, NONE);
  var spent = 0;
  storageBarrier();
  loop {
    if (lane == 0u) {
      takeIn(batch);
      moveOn();
      var coming = nextBatch();
      if (spent >= parameters.budget) { coming.phase = DONE; }
      spent += loopsOf(coming.count);
      published = coming;
    }
    storageBarrier();
    batch = workgroupUniformLoad(&published);
    if (batch.phase == DONE) { break; }
    for (var item = i32(lane); item < batch.count * parameters.stripes; item += LANES) {
      runTask(batch, item / parameters.stripes, item % parameters.stripes);
    }
    storageBarrier();
    workgroupBarrier();
  }
  if (lane == 0u) {
    ${FIELDS.map(([name, at]) => `states[headerAt + ${at}] = search.${name};`).join("\n    ")}
    statuses[slot] = select(search.added + search.turn, ${FINISHED}, search.phase == DONE);
  }
}
`;
