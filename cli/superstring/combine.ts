import { combineSuperstrings, type SetOperation } from "../../core/superstring/mod.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { addList, addShape, allInputs } from "./flags.ts";
import { addResultOutputs, addSearchOptions, type ResultFlags, writeResult } from "./result.ts";

const SUMMARIES: Readonly<Record<SetOperation, string>> = {
  union: "make a superstring of the k-mers that any of some superstrings has",
  intersect: "make one of the k-mers that all have",
  subtract: "make one of the k-mers that only the first has",
};

export const SET_OPERATIONS: SubcommandDefinition[] = (Object.keys(SUMMARIES) as SetOperation[])
  .map((operation) => ({
    name: operation,
    summary: SUMMARIES[operation],
    examples: [`reference.msfa reference.msfa -o ${operation}.msfa`],
    options(command): void {
      command.argument("[superstrings...]", "masked superstrings of one k");
      addShape(command, "optional");
      addList(command);
      addSearchOptions(command);
      addResultOutputs(command, "the superstring");
    },
    async run(paths: string[], flags: ResultFlags): Promise<void> {
      const inputs = await allInputs(paths, flags);
      await writeResult(
        inputs,
        flags,
        (options) => combineSuperstrings(operation, inputs, options),
      );
    },
  }));
