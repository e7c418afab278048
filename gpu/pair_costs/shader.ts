import { SCOPE } from "../../core/parsimony/dense/pair_table.ts";
import { WORKGROUP_SIZE } from "../device.ts";

/** A workgroup scores a *tile* of this many sources against as many edges. */
export const TILE: number = Math.sqrt(WORKGROUP_SIZE);

/**
 * The split costs of sources × edges on bit-parallel rows. A tile's rows pass through workgroup
 * memory a stripe at a time, so each is read once per tile. Only each source's minimum cost is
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
  stripes: u32,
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

// One stripe of the tile's sources and then of its edges, four bases each.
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
  let start = table.rows + min(row, table.sources + table.edges - 1u) * table.stripes * 4u;
  let mine = lane / ${TILE}u * 4u;
  let theirs = (${TILE}u + lane % ${TILE}u) * 4u;
  var costs = vec4u();
  for (var stripe = 0u; stripe < table.stripes; stripe++) {
    staged[lane] = vectors[start + stripe * 4u + lane % 4u];
    workgroupBarrier();
    let agreed = (staged[mine] & staged[theirs]) | (staged[mine + 1u] & staged[theirs + 1u]) |
      (staged[mine + 2u] & staged[theirs + 2u]) | (staged[mine + 3u] & staged[theirs + 3u]);
    costs += countOneBits(~agreed) * vectors[table.weights + stripe];
    workgroupBarrier();
  }

  let source = firstSource + lane / ${TILE}u;
  let edge = firstEdge + lane % ${TILE}u;
  if (source < table.sources && edge < table.edges && inScope(table.firstSource + source, i32(edge))) {
    atomicMax(&minCosts[table.firstSource + source], ~(costs.x + costs.y + costs.z + costs.w));
  }
}
`;
