/** Writes `dist/`, the source as JavaScript, since Deno runs no TypeScript from `node_modules`. */
import { stripTypeScriptTypes } from "node:module";

const ROOT = new URL("../", import.meta.url);
const DIST = new URL("dist/", ROOT);

async function convert(path: string): Promise<void> {
  if (!path.endsWith(".ts")) {
    await Deno.mkdir(new URL(path, DIST), { recursive: true });
    for await (const { name } of Deno.readDir(new URL(path, ROOT))) {
      await convert(`${path}/${name}`);
    }
    return;
  }
  const code = stripTypeScriptTypes(await Deno.readTextFile(new URL(path, ROOT)), {
    mode: "transform",
  });
  // Workers are named by URL and not imported, so every relative path is rewritten.
  await Deno.writeTextFile(
    new URL(path.replace(/ts$/, "js"), DIST),
    code.replace(/(?<=["']\.\.?\/[\w./]+\.)ts(?=["'])/g, "js"),
  );
}

await Deno.remove(DIST, { recursive: true }).catch(() => {});
for (const path of ["cli", "core", "gpu", "cli.ts", "optimize.ts"]) await convert(path);
const { version } = JSON.parse(await Deno.readTextFile(new URL("deno.json", ROOT)));
await Deno.writeTextFile(new URL("deno.json", DIST), JSON.stringify({ version }));
