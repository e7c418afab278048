/**
 * What the commands need besides `optimize.ts`. It is not published as an export, and may change.
 */
export { gpuUsageOf, serialShare, teamOf } from "./backend/backend.ts";
export { DEFAULT_MAX_TREES } from "./batch_options.ts";
export { hasCladeLabels } from "./model/sample_clades.ts";
export { checkTreeFormat, encodeTrees, formatOfPath, textFormatOfPath } from "./io/write_tree.ts";
export { checkHasCharacters, hasCharacters } from "./model/tree_characters.ts";
export { summaryOf } from "./model/tree.ts";
export { describeCharacters } from "./model/characters.ts";
export { plainDnaError } from "./model/tree.ts";
export { DEFAULT_ITERATIONS } from "./optimize_options.ts";
export { placementLines } from "./write_placements.ts";
export { minimumPerSite } from "./homoplasy.ts";
export { type Clade, outlineTree } from "./analysis/outline.ts";
export { contigOfSite, contigPrefix } from "./model/sites.ts";
export { keepSamples } from "./model/keep_samples.ts";
