import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { finish, ROOT, scratch } from "../support/environment.ts";

const SEPARATOR = "--- next command ---";

/** A `sh` block has commands alone. A `console` block has each after `$ `, with what it prints. */
function examplesOf(page) {
  const blocks = Deno.readTextFileSync(ROOT + page).matchAll(/^```(sh|console)\n([^]*?)^```/gm);
  return Array.from(blocks).flatMap(([, language, lines]) => {
    if (language === "sh") return /^\s*coppice /m.test(lines) ? [{ command: lines }] : [];
    return lines.split(/^\$ /m).slice(1).map((example) => {
      const [command, ...output] = example.split("\n");
      return { command, output: output.join("\n") };
    });
  });
}

/**
 * Progress, times and the number of cores differ between machines, and the formatter trims lines.
 */
const comparable = (output) =>
  output.replace(/^.*% done\n/gm, "").replace(/[\d.]+ m?s\b/g, "TIME").replace(
    /\d+ threads?/g,
    "THREADS",
  )
    .replace(/[ \t]+/g, " ").replace(/ $/gm, "").trim();

// A page's commands run in order in one empty folder, so a later one may use an earlier one's
// output.
for (const page of globSync(["README.md", "docs/*.md"], { cwd: ROOT })) {
  const examples = examplesOf(page);
  if (examples.length === 0) continue;
  Deno.test(`the commands of ${page} run, and print what it shows`, async () => {
    using folder = scratch();
    await Deno.symlink(`${ROOT}examples`, folder.path("examples"));
    const script = examples.map(({ command }) => `${command}\necho ${SEPARATOR}\n`).join("");
    const { code, stdout } = await finish(
      new Deno.Command("bash", {
        args: ["-euc", `exec 2>&1; coppice() { "$DENO" run -A "$CLI" "$@"; }\n${script}`],
        env: { DENO: Deno.execPath(), CLI: `${ROOT}cli.ts` },
        cwd: folder.path(""),
        stdin: "null",
        stdout: "piped",
        stderr: "piped",
      }).spawn(),
    );
    assert.equal(code, 0, stdout);
    const printed = stdout.split(SEPARATOR);
    examples.forEach(({ command, output }, i) => {
      if (output !== undefined) assert.equal(comparable(printed[i]), comparable(output), command);
    });
  });
}

Deno.test("every link between the pages leads somewhere", () => {
  for (const page of globSync(["*.md", "docs/*.md"], { cwd: ROOT })) {
    for (
      const [, path, anchor] of Deno.readTextFileSync(ROOT + page).matchAll(
        /\]\((?!https:)([^)#]*)#?([^)]*)\)/g,
      )
    ) {
      const text = Deno.readTextFileSync(new URL(path, `file://${ROOT}${page}`));
      const anchors = Array.from(
        text.matchAll(/^#+ (.*)/gm),
        ([, title]) => title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"),
      );
      assert.ok(anchor === "" || anchors.includes(anchor), `${page}: ${path}#${anchor}`);
    }
  }
});
