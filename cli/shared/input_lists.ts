import { dirname, resolve } from "node:path";
import { expectFormat } from "../../core/formats/detect.ts";
import { withInput } from "../../core/runtime/io/input.ts";
import { forEachTextLine } from "../../core/runtime/io/lines.ts";
import { fileSize } from "../../core/runtime/io/source.ts";

/**
 * The paths in a list, one per line. One that is not found from here is tried from the list's
 * folder.
 */
export async function readPathList(list: string | undefined): Promise<string[]> {
  const paths: string[] = [];
  if (list === undefined) return paths;
  await withInput(list, "the list", (input) => {
    expectFormat(input, "a list of paths");
    return forEachTextLine(input, (text) => {
      const path = text.replace(/^"(.*)"$/, "$1");
      if (path.startsWith("#")) return;
      const beside = resolve(dirname(list), path);
      paths.push(fileSize(path) === undefined && fileSize(beside) !== undefined ? beside : path);
    });
  });
  return paths;
}
