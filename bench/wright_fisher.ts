import { IS_SAMPLE, Tables } from "../core/formats/tables/tables.ts";
import { Random } from "../core/runtime/random.ts";

/**
 * The tables of a haploid Wright-Fisher population, in order of birth as a simulator leaves them.
 * Each genome has two parents and one crossover. The last generation is flagged as samples.
 */
export function wrightFisher(size: number, generations: number, seed: number = 1): Tables {
  const random = new Random(seed);
  const nodes = size * (generations + 1);
  const edges = 2 * size * generations;
  const time = new Float64Array(nodes);
  const flags = new Uint32Array(nodes).fill(IS_SAMPLE, -size);
  const left = new Float64Array(edges);
  const right = new Float64Array(edges).fill(1);
  const parent = new Int32Array(edges);
  const child = new Int32Array(edges);
  for (let node = 0, row = 0; node < nodes; node++) {
    const generation = Math.floor(node / size);
    time[node] = generations - generation;
    if (generation === 0) continue;
    const crossover = (random.next() + 2 ** -33) % 1;
    right[row] = crossover;
    left[row + 1] = crossover;
    for (let i = 0; i < 2; i++, row++) {
      parent[row] = (generation - 1) * size + random.below(size);
      child[row] = node;
    }
  }
  const tables = new Tables(1);
  tables.nodes.assign(nodes, { time, flags });
  tables.edges.assign(edges, { left, right, parent, child });
  return tables;
}
