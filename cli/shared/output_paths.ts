import { UsageError } from "../../core/runtime/errors.ts";
import { checkWritable, fileIdentity } from "../../core/runtime/io/output.ts";

export interface OutputRules {
  /** Whether the summary takes standard output. */
  readonly json?: boolean;
  readonly inputs: readonly (string | undefined)[];
  /** Outputs that hold the same kind of thing as some inputs, and so may take their place. */
  readonly mayReplace?: {
    readonly inputs: readonly (string | undefined)[];
    readonly outputs: readonly (string | undefined)[];
  };
}

/** Where a command's table goes: to `-o`, or else to standard output unless `--json` takes that. */
export function tablePath(
  { output, json }: { output?: string; json?: boolean },
): string | undefined {
  return output ?? (json ? undefined : "-");
}

/** Fails before the work if an output is unwritable, is named twice, or would destroy an input. */
export async function checkOutputs(
  paths: readonly (string | undefined)[],
  { json, inputs, mayReplace }: OutputRules,
): Promise<void> {
  const inputAt = new Map<string, string>(), taken = new Set<string>();
  for (const path of inputs) if (path && path !== "-") inputAt.set(await fileIdentity(path), path);
  if (inputs.filter((path) => path === "-").length > 1) {
    throw new UsageError('only one input can be "-", which is standard input');
  }
  for (const path of paths) {
    if (path === undefined) continue;
    if (path === "-" && json) {
      throw new UsageError('--json and the output "-" both need standard output. Name a file.');
    }
    const identity = await fileIdentity(path), input = inputAt.get(identity);
    if (taken.has(identity) && !path.startsWith("/dev/")) {
      throw new UsageError(`${path} is named for two different things`);
    }
    taken.add(identity);
    if (input && !(mayReplace?.outputs.includes(path) && mayReplace.inputs.includes(input))) {
      throw new UsageError(`the output ${path} would replace an input that it cannot hold`);
    }
    await checkWritable(path);
  }
}
