/**
 * What the commands need besides `optimize.ts`. It is not published as an export, and may change.
 */
export { encodeTrees, formatOfPath } from "./io/write_tree.ts";
export { DEFAULT_ITERATIONS } from "./optimize_options.ts";
export { newBasesPerSite } from "./tree/homoplasy.ts";
export { type Clade, outlineTree } from "./tree/outline.ts";

export { hasCladeLabels } from "./clades/sample_clades.ts";
export { placementLines } from "./place/table.ts";
export { contigOfSite, contigPrefix } from "./tree/sites.ts";

export { serialShare } from "./backend/backend.ts";
