import { SCOPE } from "../../core/parsimony/dense/pair_table.ts";
import { WORKGROUP_SIZE } from "../device.ts";

/** A workgroup scores a *tile* of this many sources against as many edges. */
export const TILE: number = Math.sqrt(WORKGROUP_SIZE);

/** The weights' row says where a stripe ends. This is written out, to spare the loop budget. */
function addPlane(plane: number): string {
  return /* wgsl */ `
    if (first + ${plane}u < table.planes) {
      agreed |= staged[mine + ${plane}u] & staged[theirs + ${plane}u];
      let weights = vectors[table.weights + first + ${plane}u];
      if (weights.x != ~0u) {
        costs += countOneBits(~agreed) * weights;
        agreed = vec4u();
      }
    }`;
}

/**
 * The split costs of sources × edges on bit-parallel rows. A tile's rows pass through workgroup
 * memory four planes at a time, so each is read once per tile. Only each source's minimum cost is
 * kept.
 */
export const PAIR_COSTS: string = /* wgsl */ `
struct Parameters {
  first: u32,
  end: u32,
  tables: u32,
}

struct Table {
  firstTile: u32,
  sources: u32,
  edges: u32,
  planes: u32,
  // Offsets into \`vectors\`, and of its first source among all tables' sources.
  rows: u32,
  weights: u32,
  firstSource: u32,
  unused: u32,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
@group(0) @binding(1) var<storage> tables: array<Table>;
@group(0) @binding(2) var<storage> vectors: array<vec4u>;
@group(0) @binding(3) var<storage> scopes: array<i32>;
// Per source, the complement of its minimum cost: a zeroed buffer means that it has none.
@group(0) @binding(4) var<storage, read_write> minCosts: array<atomic<u32>>;

// Four planes of each of the tile's sources, and then of its edges.
var<workgroup> staged: array<vec4u, ${WORKGROUP_SIZE}>;

fn inScope(source: u32, edge: i32) -> bool {
  let at = source * ${SCOPE}u;
  var allowed = (scopes[at] <= edge && edge < scopes[at + 1u]) == (scopes[at + 2u] == 1);
  for (var i = 3u; i < ${SCOPE}u; i++) { allowed = allowed && scopes[at + i] != edge; }
  return allowed;
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let number = parameters.first / ${WORKGROUP_SIZE}u + group.x;
  var low = 0u;
  var high = parameters.tables - 1u;
  while (low < high) {
    let middle = (low + high + 1u) >> 1u;
    if (tables[middle].firstTile <= number) { low = middle; } else { high = middle - 1u; }
  }
  let table = tables[low];
  let across = (table.edges + ${TILE - 1}u) / ${TILE}u;
  let firstSource = (number - table.firstTile) / across * ${TILE}u;
  let firstEdge = (number - table.firstTile) % across * ${TILE}u;

  let slot = lane / 4u;
  let row = select(table.sources + firstEdge + slot - ${TILE}u, firstSource + slot, slot < ${TILE}u);
  let start = table.rows + min(row, table.sources + table.edges - 1u) * table.planes;
  let mine = lane / ${TILE}u * 4u;
  let theirs = (${TILE}u + lane % ${TILE}u) * 4u;
  var costs = vec4u();
  var agreed = vec4u();
  for (var first = 0u; first < table.planes; first += 4u) {
    staged[lane] = vectors[start + min(first + lane % 4u, table.planes - 1u)];
    workgroupBarrier();
    ${[0, 1, 2, 3].map(addPlane).join("")}
    workgroupBarrier();
  }

  let source = firstSource + lane / ${TILE}u;
  let edge = firstEdge + lane % ${TILE}u;
  if (source < table.sources && edge < table.edges && inScope(table.firstSource + source, i32(edge))) {
    atomicMax(&minCosts[table.firstSource + source], ~(costs.x + costs.y + costs.z + costs.w));
  }
}
`;
