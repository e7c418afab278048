import { dirname } from "node:path";

/**
 * Makes the folders of some outputs, as matOptimize does. Disposing of the result removes those
 * that are still empty, so that a run that fails leaves nothing.
 */
export async function makeFolders(paths: readonly string[]): Promise<Disposable> {
  const made: string[] = [];
  const make = async (folder: string): Promise<void> => {
    const isAbsent = await Deno.lstat(folder).then(
      () => false,
      (error) => error instanceof Deno.errors.NotFound,
    );
    if (!isAbsent || dirname(folder) === folder) return;
    await make(dirname(folder));
    // If this fails, the check of the outputs will say so.
    await Deno.mkdir(folder).then(() => made.unshift(folder), () => {});
  };
  for (const path of paths) await make(dirname(path));

  return {
    [Symbol.dispose](): void {
      for (const folder of made) {
        try {
          Deno.removeSync(folder);
        } catch {
          // It holds an output.
        }
      }
    },
  };
}
