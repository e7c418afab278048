/** What the commands need besides `mod.ts`. It is not published as an export, and may change. */
export { checkPosition, encodeLocalTree } from "./export/newick.ts";
export { checkVcfOptions, encodeGenotypes } from "./export/vcf.ts";
export { flaggedSamples } from "./samples.ts";
export { planTableFiles, tableOutputs } from "./write_tables.ts";

export { positionRule } from "./export/positions.ts";
