/**
 * What the commands need besides `optimize.ts`. It is not published as an export, and may change.
 */
export { gpuUsageOf, serialShare } from "./backend/backend.ts";
export { DEFAULT_MAX_TREES } from "./batch.ts";
export { hasCladeLabels } from "./model/sample_clades.ts";
export { checkTreeFormat, encodeTrees, formatOfPath, textFormatOfPath } from "./io/write_tree.ts";
export { checkHasCharacters, hasCharacters, summaryOf } from "./matrix/any_tree.ts";
export { describeCharacters } from "./model/characters.ts";
export { isMatrixTree, plainDnaError } from "./matrix/matrix_tree.ts";
export { DEFAULT_ITERATIONS } from "./optimize_options.ts";
export { placementLines } from "./analysis/place/table.ts";
export { minimumPerSite } from "./analysis/homoplasy.ts";
export { type Clade, outlineTree } from "./analysis/outline.ts";
export { contigOfSite, contigPrefix } from "./model/sites.ts";
