/**
 * Writes `dist/`: the source as JavaScript with its types. Deno runs no TypeScript from
 * `node_modules`, and Node 22 knows no `using`.
 */
import { globSync, rmSync } from "node:fs";
// The compiler is named here, so that nobody who only runs coppice downloads it.
// deno-lint-ignore no-import-prefix
import ts from "npm:typescript@~5.9.3";

rmSync("dist", { recursive: true, force: true });
const sources = globSync(["{cli,core,gpu}/**/*.ts", "cli.ts", "mod.ts", "optimize.ts"]);
const program = ts.createProgram(sources, {
  target: ts.ScriptTarget.ES2024,
  lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
  module: ts.ModuleKind.Preserve,
  allowImportingTsExtensions: true,
  rewriteRelativeImportExtensions: true,
  strict: true,
  declaration: true,
  // `deno check` has the types of Deno's own API, and this compiler has not.
  noCheck: true,
  rootDir: ".",
  outDir: "dist",
});

// Workers are named by URL and not imported, so every relative path is rewritten.
const { emitSkipped, diagnostics } = program.emit(
  undefined,
  (path, text) =>
    ts.sys.writeFile(path, text.replace(/(?<=["']\.\.?\/[\w./]+\.)ts(?=["'])/g, "js")),
);
if (emitSkipped) {
  throw new Error(
    diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")).join(
      "\n",
    ),
  );
}
