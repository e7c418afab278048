// A forward simulation that keeps its memory small by simplifying as it goes.
import { simplify, Tables } from "@coppice/coppice/simplify";

const SIZE = 100;
const GENERATIONS = 1000;
const LENGTH = 1e6;
const below = (bound: number): number => Math.floor(Math.random() * bound);

let tables = new Tables(LENGTH);
let living = Array.from({ length: SIZE }, () => tables.nodes.add({ time: GENERATIONS }));
for (let time = GENERATIONS - 1; time >= 0; time--) {
  const parents = living;
  living = parents.map(() => {
    const child = tables.nodes.add({ time });
    const crossover = 1 + below(LENGTH - 1);
    tables.edges.add({ left: 0, right: crossover, parent: parents[below(SIZE)], child });
    tables.edges.add({ left: crossover, right: LENGTH, parent: parents[below(SIZE)], child });
    return child;
  });
  if (time % 100 === 0) {
    const result = await simplify(tables, { samples: living, recordProvenance: time === 0 });
    tables = result.tables;
    living = living.map((node) => result.nodeMap[node]);
  }
}
console.log(`${tables.edges.length} edges remain of ${2 * SIZE * GENERATIONS}`);
