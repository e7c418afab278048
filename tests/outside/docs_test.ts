import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { finish, ROOT, scratch } from "../support/environment.ts";

// A page's commands run in order in one empty folder, so a later one may use an earlier one's
// output.
for (const page of globSync(["README.md", "docs/*.md"], { cwd: ROOT })) {
  const blocks = Array.from(
    Deno.readTextFileSync(ROOT + page).matchAll(/^```sh\n([^]*?)^```/gm),
    ([, lines]) => lines,
  );
  const script = blocks.filter((lines) => /^\s*coppice /m.test(lines)).join("");
  if (script === "") continue;
  Deno.test(`the commands of ${page} run`, async () => {
    using folder = scratch();
    await Deno.symlink(`${ROOT}examples`, folder.path("examples"));
    const args = ["-euc", `coppice() { "$DENO" run -A "$CLI" "$@"; }\n${script}`];
    const env = { DENO: Deno.execPath(), CLI: `${ROOT}cli.ts` };
    const { code, stderr } = await finish(
      new Deno.Command("bash", {
        args,
        env,
        cwd: folder.path(""),
        stdin: "null",
        stdout: "piped",
        stderr: "piped",
      }).spawn(),
    );
    assert.equal(code, 0, stderr);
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
