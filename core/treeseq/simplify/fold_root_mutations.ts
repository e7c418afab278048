import { rowOf } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { LocalTree } from "../export/local_tree.ts";
import { keepMutations } from "./mutation_parents.ts";

/** Makes each mutation that all samples inherit its site's ancestral state. */
export function foldRootMutations(tables: Tables, samples: Int32Array): void {
  const { site, node, derivedState, derivedStateOffset } = tables.mutations.columns;
  const { position, ancestralState, ancestralStateOffset } = tables.sites.columns;
  const tree = new LocalTree(tables, samples);
  const kept = new IntList();
  const lastFolded = new Int32Array(position.length).fill(NONE);
  for (let row = 0; row < site.length; row++) {
    tree.moveTo(position[site[row]]);
    // An isolated sample is missing data, unless it has a mutation.
    if (!tree.isIsolated(node[row]) && tree.isAboveAllSamples(node[row])) {
      lastFolded[site[row]] = row;
    } else kept.push(row);
  }
  const states = tables.sites.take(new Int32Array(0));
  lastFolded.forEach((row, id) =>
    states.add({
      position: position[id],
      ancestralState: row === NONE
        ? rowOf(ancestralState, ancestralStateOffset, id)
        : rowOf(derivedState, derivedStateOffset, row),
    })
  );
  const { metadata, metadataOffset } = tables.sites.columns;
  tables.sites = states.assign(states.length, { ...states.columns, metadata, metadataOffset });
  keepMutations(tables, kept.view());
}
