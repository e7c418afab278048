import { deflatePart } from "../../runtime/io/gzip.ts";
import type { Pass } from "../../runtime/threads/team.ts";
import { listCrowded, markBuckets } from "../repeated_texts.ts";
import { surveyTexts } from "../text_column.ts";
import { decodeSamples, encodeSamples } from "./ambiguity.ts";
import { decodeMutationLists } from "./read_mutations.ts";
import { countNewickNodes, scanNewickNodes } from "./read_newick.ts";
import { encodeMutationLists } from "./write_mutations.ts";
import { encodeNewickNodes } from "./write_newick.ts";

/** What a team must know to read and write a MAT, and to compress it. */
export const MAT_PASSES: readonly Pass<never>[] = [
  ...[countNewickNodes, scanNewickNodes, surveyTexts, decodeMutationLists, decodeSamples],
  ...[markBuckets, listCrowded],
  ...[encodeNewickNodes, encodeMutationLists, encodeSamples, deflatePart],
];
