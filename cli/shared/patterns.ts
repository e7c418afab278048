/** File patterns that no shell has expanded, as on Windows or within quotes. */
import type { Command } from "commander";
import { fileSize } from "../../core/runtime/io/source.ts";

/** The arguments that take several values which are not files. */
const NOT_FILES = ["region"];

/** Expands the arguments and the flags that take several files. `values` are the arguments'. */
export async function expandPatterns(command: Command, values: unknown[]): Promise<void> {
  for (const [i, argument] of command.registeredArguments.entries()) {
    if (argument.variadic && !NOT_FILES.includes(argument.name())) {
      values[i] = await expandAll(values[i] as string[]);
    }
  }
  for (const option of command.options.filter(({ variadic }) => variadic)) {
    const paths = command.getOptionValue(option.attributeName());
    if (paths) command.setOptionValue(option.attributeName(), await expandAll(paths));
  }
}

async function expandAll(paths: readonly string[]): Promise<string[]> {
  return (await Array.fromAsync(paths, expand)).flat();
}

/**
 * A file of that very name comes first. A pattern that matches none stays, for an error to name.
 */
async function expand(path: string): Promise<string[]> {
  if (!/[*?[]/.test(path) || fileSize(path) !== undefined) return [path];
  const { globSync } = await import("node:fs");
  const matches = globSync(path).sort();
  return matches.length > 0 ? matches : [path];
}
