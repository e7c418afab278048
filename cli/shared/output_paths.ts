import { UsageError } from "../../core/runtime/errors.ts";
import {
  asPlanned,
  checkOutputs,
  type PlannedOutput,
} from "../../core/runtime/io/check_outputs.ts";

/** Where a command's table goes: to `-o`, or else to standard output unless `--json` takes that. */
export function tablePath(
  { output, json }: { output?: string; json?: boolean },
): string | undefined {
  return output ?? (json ? undefined : "-");
}

/** Like the library's `checkOutputs`, and `checkStandardOutput` too. */
export async function checkCommandOutputs(
  flags: { json?: boolean },
  outputs: readonly (PlannedOutput | string | undefined)[],
  inputs: readonly (string | undefined)[],
): Promise<void> {
  checkStandardOutput(flags, outputs);
  await checkOutputs(outputs, inputs);
}

/** Refuses an output that would be mixed with the summary. */
export function checkStandardOutput(
  { json }: { json?: boolean },
  outputs: readonly (PlannedOutput | string | undefined)[],
): void {
  if (json && outputs.some((output) => asPlanned(output).destination === "-")) {
    throw new UsageError('--json and the output "-" both need standard output. Name a file.');
  }
}
