import { Tables } from "../../mod.ts";
import { pick, range, shuffled } from "./properties.ts";

/** Random unsorted tables with gaps, several roots, tied times and repeated sites. */
export function randomTables(
  random,
  { edgeMetadata = false, migrations = false, nodes: most = 16 } = {},
) {
  const length = 1 + random.below(12);
  const count = 1 + random.below(most);
  const tables = new Tables(length);
  const ages = pick(random, [3, 6, most * 4]);
  const gaps = pick(random, [0, 0, 0.2]);
  for (const id of range(3)) tables.populations.add({ metadata: `{"name":"p${id}"}` });
  for (const id of range(4)) {
    tables.individuals.add({
      location: range(id),
      parents: id ? [id - 1, -1] : [],
      metadata: `i${id}`,
    });
  }
  const time = range(count).map(() => random.below(ages) - 1);
  for (const id of range(count)) {
    const population = random.below(4) - 1;
    const individual = random.below(8) - 4;
    const flags = random.below(4);
    tables.nodes.add({
      time: time[id],
      flags,
      population,
      individual: Math.max(-1, individual),
      metadata: `n${id}`,
    });
  }
  const edges = range(count).flatMap((child) => {
    const older = range(count).filter((u) => time[u] > time[child]).sort((a, b) =>
      time[a] - time[b]
    );
    const cuts = range(length + 1).filter((x) => x % length === 0 || random.next() < 0.3);
    return cuts.slice(1).flatMap((right, i) => {
      if (older.length === 0 || random.next() < gaps) return [];
      const parent = pick(random, older.slice(0, 4));
      return [{
        left: cuts[i],
        right,
        parent,
        child,
        metadata: edgeMetadata ? pick(random, "aab") : "",
      }];
    });
  });
  for (const edge of shuffled(random, edges)) tables.edges.add(edge);
  for (const _ of range(random.below(6))) {
    const position = random.below(length);
    tables.sites.add({ position, ancestralState: "ACGT"[position % 4], metadata: `s${position}` });
  }
  for (const id of range(tables.sites.length && random.below(14))) {
    const site = random.below(tables.sites.length);
    const node = random.below(count);
    tables.mutations.add({
      site,
      node,
      derivedState: pick(random, ["A", "C", "G", "TT"]),
      metadata: `m${id}`,
    });
  }
  for (const [id, { left, right, child }] of edges.entries()) {
    if (!migrations || random.next() < 0.6) continue;
    const source = random.below(3);
    const dest = random.below(3);
    tables.migrations.add({
      left,
      right,
      node: child,
      source,
      dest,
      time: time[child] + 0.5,
      metadata: `${id}`,
    });
  }
  return tables;
}

/** Any nodes as samples, or the youngest; and any of tskit's options. */
export function randomOptions(random, tables, extra = []) {
  const { time } = tables.nodes.columns;
  const nodes = shuffled(random, range(time.length));
  if (random.next() < 0.5) nodes.sort((a, b) => time[a] - time[b]);
  const options = { samples: nodes.slice(0, 1 + random.below(pick(random, [5, nodes.length]))) };
  const on = [
    "filterNodes",
    "filterSites",
    "filterIndividuals",
    "filterPopulations",
    "updateSampleFlags",
  ];
  const off = [
    pick(random, ["keepUnary", "keepUnaryInIndividuals"]),
    "keepInputRoots",
    "reduceToSiteTopology",
  ];
  for (const name of on) if (random.next() < 0.25) options[name] = false;
  for (const name of [...off, ...extra]) if (random.next() < 0.25) options[name] = true;
  return options;
}
