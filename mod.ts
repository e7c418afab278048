/**
 * A toolkit for genomic variation. Each tool also has an export path of its own, which loads less.
 *
 * @module
 */
export * from "./core/blocks/mod.ts";
export * from "./core/reads/mod.ts";
export * from "./core/superstring/mod.ts";
export * from "./core/treeseq/mod.ts";
export * from "./optimize.ts";
