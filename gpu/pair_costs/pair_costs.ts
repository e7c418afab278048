import { rowLength, STRIPE_WORDS } from "../../core/parsimony/dense/columns/columns.ts";
import { NO_COST, type PairTable, SCOPE } from "../../core/parsimony/dense/pair_table.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import { type Gpu, type Kernels, WORKGROUP_SIZE } from "../device.ts";
import { fittingGroups } from "../fitting_groups.ts";
import { Workspace } from "../workspace.ts";
import { PAIR_COSTS, TILE } from "./shader.ts";

/** Keeps the count of invocations within 31 bits. */
const MAX_TILES = 2 ** 24;

/** Scores tables of sources × edges on the device. The tables of many trees share dispatches. */
export class GpuPairCosts {
  #kernels: Promise<Kernels<"tile">> | undefined;

  constructor(private readonly gpu: Gpu) {}

  async minCosts(tables: readonly PairTable[]): Promise<Int32Array[]> {
    const share = (table: PairTable): number =>
      Math.max(
        (table.rows.byteLength + rowLength(table) * 4) / this.gpu.limits.bytes,
        tilesOf(table) / MAX_TILES,
      );
    const results: Int32Array[] = [];
    for (const group of fittingGroups(tables, share)) results.push(...await this.#together(group));
    return results;
  }

  async #together(tables: readonly PairTable[]): Promise<Int32Array[]> {
    const { gpu } = this;
    const directory = new IntList();
    const vectors = new IntList();
    const scopes = new IntList();
    this.#kernels ??= gpu.compile(PAIR_COSTS, ["tile"], 3, 1);
    const kernels = await this.#kernels;

    // Each table gets a row of the directory, in the layout of the shader's `Table`.
    let tiles = 0;
    for (const table of tables) {
      const rows = vectors.length / 4;
      const weights = rows + table.rows.length / 4;
      const { sources, edges, planeStart } = table;
      const planes = planeStart.at(-1)!;
      const firstSource = scopes.length / SCOPE;
      directory.append(
        Int32Array.of(tiles, sources, edges, planes, rows, weights, firstSource, 0),
      );
      vectors.append(table.rows);
      vectors.append(weightsByPlane(table));
      scopes.append(table.scopes);
      tiles += tilesOf(table);
    }
    const sources = scopes.length / SCOPE;
    using workspace = new Workspace(gpu);
    const minCosts = await gpu.guard(() => {
      const inputs = [directory, vectors, scopes].map((list) => workspace.upload(list.view()));
      const out = workspace.allocate(sources * 4);
      workspace.dispatch(kernels, "tile", tiles * WORKGROUP_SIZE, [tables.length], [
        ...inputs,
        out,
      ]);
      workspace.submit();
      return out;
    });
    const costs = Int32Array.from(
      await gpu.read(minCosts, sources),
      (word) => word ? ~word : NO_COST,
    );
    let at = 0;
    return tables.map(({ sources, present }) => {
      const own = present.map((cost, source) => Math.min(cost, costs[at + source]));
      at += sources;
      return own;
    });
  }
}

function tilesOf({ sources, edges }: PairTable): number {
  return Math.ceil(sources / TILE) * Math.ceil(edges / TILE);
}

/** A row with each stripe's weights in its last plane, and -1 in its others. */
function weightsByPlane({ planeStart, weights }: PairTable): Int32Array {
  const row = new Int32Array(rowLength({ planeStart })).fill(-1);
  weights.forEach((weight, word) => {
    row[(planeStart[(word >> 2) + 1] - 1) * STRIPE_WORDS + (word & 3)] = weight;
  });
  return row;
}
