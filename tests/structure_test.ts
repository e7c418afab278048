import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { posix } from "node:path";
import manifest from "../deno.json" with { type: "json" };
import npm from "../package.json" with { type: "json" };
import { ROOT } from "./support/environment.ts";

const TOOLS = ["parsimony", "treeseq", "blocks", "superstring", "reads"].map((tool) =>
  `core/${tool}`
);
/** What each part may import, besides itself. */
const ALLOWED = {
  "core/runtime": [],
  "core/formats": ["core/runtime"],
  ...Object.fromEntries(TOOLS.map((tool) => [tool, ["core/formats", "core/runtime"]])),
  "gpu": ["core/parsimony", "core/formats", "core/runtime"],
  "cli": ["core/formats", "core/runtime"],
};
/** Besides those, the commands may import each tool's public entry and its one private entry. */
const ENTRIES = [
  "optimize.ts",
  ...TOOLS.flatMap((tool) => [`${tool}/mod.ts`, `${tool}/internal.ts`]),
];
const partOf = (path) => Object.keys(ALLOWED).find((part) => path.startsWith(`${part}/`));
const SOURCES = new Map(
  globSync("{cli,core,gpu}/**/*.ts", { cwd: ROOT }).map((
    path,
  ) => [path, Deno.readTextFileSync(ROOT + path)]),
);
const code = (text) => text.replace(/\/\*\*[^]*?\*\//g, "");
const importsOf = (path, text) =>
  Array.from(
    code(text).matchAll(/"(\.\.?\/[\w./]+\.ts)"/g),
    ([, target]) => posix.join(posix.dirname(path), target),
  );

Deno.test("imports run one way, no tool imports another, and commands use a tool's entries", () => {
  assert.ok(SOURCES.size > 100);
  for (const [path, text] of SOURCES) {
    for (const target of importsOf(path, text)) {
      if (partOf(path) === "cli" && ENTRIES.includes(target)) continue;
      assert.ok(
        [partOf(path), ...ALLOWED[partOf(path)]].includes(partOf(target)),
        `${path} imports ${target}`,
      );
    }
  }
});

Deno.test("no module needs itself to load, by way of others", () => {
  // Types are gone at run time, and a worker or a dynamic import is loaded later.
  const needs = (path) =>
    Array.from(
      code(SOURCES.get(path) ?? "").matchAll(
        /^(?:import|export) (?!type )[^;(=]*?from "(\.[^"]+)"/gm,
      ),
      ([, target]) => posix.join(posix.dirname(path), target),
    );
  const checked = new Set();
  const visit = (path, trail) => {
    assert.ok(!trail.includes(path), [...trail, path].join(" → "));
    if (checked.has(path)) return;
    for (const target of needs(path)) visit(target, [...trail, path]);
    checked.add(path);
  };
  for (const path of SOURCES.keys()) visit(path, []);
  assert.ok(needs("core/blocks/write_blocks.ts").length > 5);
});

/**
 * A cycle among the entries of `folder`, if there is one. A subfolder is one entry, and so is each
 * file beside it. Imports of types count too, since a reader must follow those as well.
 */
function findFolderCycle(folder, imports) {
  const entryOf = (path) => path.slice(folder.length + 1).replace(/\/.*/, "/");
  const needs = new Map();
  for (const [path, target] of imports) {
    if (!path.startsWith(`${folder}/`) || !target.startsWith(`${folder}/`)) continue;
    if (entryOf(path) === entryOf(target)) continue;
    needs.set(entryOf(path), [...needs.get(entryOf(path)) ?? [], entryOf(target)]);
  }
  for (const start of needs.keys().filter((entry) => entry.endsWith("/"))) {
    const trails = new Map([[start, [start]]]);
    for (const [entry, trail] of trails) {
      for (const next of needs.get(entry) ?? []) {
        if (next === start) return [...trail, start].join(" → ");
        if (!trails.has(next)) trails.set(next, [...trail, next]);
      }
    }
  }
}

Deno.test("no folder of a tool needs itself, by way of other folders or the files above it", () => {
  const imports = [...SOURCES].flatMap(([path, text]) =>
    importsOf(path, text).map((target) => [path, target])
  );
  const folders = new Set(
    [...SOURCES.keys()].filter((path) => TOOLS.includes(partOf(path))).map(posix.dirname),
  );
  assert.ok(TOOLS.every((tool) => folders.has(tool)));
  const cycles = [...folders].map((folder) => [folder, findFolderCycle(folder, imports)]);
  assert.deepEqual(cycles.filter(([, cycle]) => cycle), []);

  const planted = [["t/a/x.ts", "t/b/y.ts"], ["t/b/z.ts", "t/top.ts"], ["t/top.ts", "t/a/w.ts"]];
  assert.equal(findFolderCycle("t", planted), "a/ → b/ → top.ts → a/");
});

Deno.test("every file that the docs name is there", () => {
  const files = globSync("{bench,cli,core,examples,gpu,tests}/**/*.ts", { cwd: ROOT }).concat(
    globSync("*.ts", { cwd: ROOT }),
  );
  for (const page of globSync(["*.md", "docs/*.md"], { cwd: ROOT })) {
    for (const [, name] of Deno.readTextFileSync(ROOT + page).matchAll(/`([a-z_/]+\.ts)`/g)) {
      assert.ok(files.some((path) => `/${path}`.endsWith(`/${name}`)), `${page} names ${name}`);
    }
  }
});

Deno.test("only the runtime and the commands touch files, and only the commands print or exit", () => {
  for (const [path, text] of SOURCES) {
    if (partOf(path) === "cli") continue;
    assert.doesNotMatch(code(text), /console\.|Deno\.exit/, path);
    if (partOf(path) !== "core/runtime") {
      assert.doesNotMatch(
        code(text),
        /Deno\.(open|read|write|stat|remove|rename|make)|node:fs/,
        path,
      );
    }
  }
});

Deno.test("the library names Deno and its workers only in the platform layer", () => {
  for (const [path, text] of SOURCES) {
    if (!path.startsWith("core/") || path.startsWith("core/runtime/platform/")) continue;
    assert.doesNotMatch(
      code(text),
      /\bDeno\.\w|new Worker\(|DisposableStack|\.(to|from)(Hex|Base64)\(/,
      path,
    );
  }
});

Deno.test("every source file is used, and every public function has an example", async () => {
  const entries = Object.values(manifest.exports).map((path) => path.slice(2));
  const used = new Set(entries);
  for (const path of used) {
    for (const target of importsOf(path, await Deno.readTextFile(ROOT + path))) {
      used.add(target);
    }
  }
  assert.deepEqual([...SOURCES.keys()].filter((path) => !used.has(path)), []);
  const all = [...SOURCES.values()].join("");
  for (const [name, value] of Object.entries(await import("../mod.ts"))) {
    if (!/^[a-z]/.test(name) || typeof value !== "function") continue;
    assert.match(
      all,
      new RegExp(`\`\`\`\\n \\*/\\nexport (?:async )?function\\*? ${name}\\(`),
      `${name} has no example`,
    );
  }
});

Deno.test("the npm package has the version and the dependencies of the Deno one", () => {
  const { dependencies } = npm;
  const { "fast-check": _, ...imports } = manifest.imports;
  assert.equal(npm.version, manifest.version);
  assert.deepEqual(
    Object.entries(dependencies).map(([name, range]) => `npm:${name}@${range}`).sort(),
    Object.values(imports).sort(),
  );
});
