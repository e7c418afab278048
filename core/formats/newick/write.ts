const PART_SIZE = 1 << 14;

/** A name as Newick needs it to be read back as the same text. */
export function quoteName(name: string): string {
  return /[\s\p{Cc}()[\]'":;,]/u.test(name) ? `'${name.replaceAll("'", "''")}'` : name;
}

/**
 * Writes a tree whose nodes are in preorder. `label` gives the text that follows a leaf's place
 * or an inner node's ")", already quoted.
 */
export function* formatNewick(
  parent: Int32Array,
  label: (node: number) => string,
): Generator<string> {
  let text = "";
  for (let node = 0; node < parent.length; node++) {
    const above = node + 1 < parent.length ? parent[node + 1] : -1;
    if (above === node) {
      text += "(";
      continue;
    }
    text += label(node);
    for (let open = parent[node]; open !== above; open = parent[open]) text += `)${label(open)}`;
    text += above < 0 ? ";" : ",";
    if (text.length < PART_SIZE) continue;
    yield text;
    text = "";
  }
  yield text;
}
