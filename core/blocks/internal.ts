/** What the commands need besides `mod.ts`. It is not published as an export, and may change. */
export { INDEX_EXTENSION } from "./index/index_file.ts";
export { BAND_KEYS, DEFAULT_MAX_MEMORY, DEFAULT_MAX_OPEN_FILES, VCF_FORMS } from "./options.ts";
export { queryRegions, type QueryTrace } from "./query_blocks.ts";
export { derivedBlockOutputs } from "./write_blocks.ts";
