/** What the commands use besides the public functions. */
export { describeSkipped } from "./genome/calls.ts";
export { EVERY_CONTIG } from "./genome/ploidy.ts";
export { meanOf, totalCount } from "./sequencer/histogram.ts";
export { ERROR_CHANCE } from "./sequencer/model.ts";
