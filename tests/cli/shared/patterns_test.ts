import assert from "node:assert/strict";
import { ROOT, scratch, summary } from "../../support/environment.ts";

Deno.test("a pattern is expanded, unless a file has that very name", async () => {
  using folder = scratch();
  const fuse = (path) => summary("blocks", "fuse", path, "-o", folder.path("out.vcf"));
  assert.equal((await fuse(`${ROOT}examples/sample?.g.vcf`)).samples, 3);
  for (const name of ["[ab].vcf", "a.vcf", "b.vcf"]) {
    folder.write(name, Deno.readFileSync(`${ROOT}examples/sample1.g.vcf`));
  }
  assert.equal((await fuse(folder.path("[ab].vcf"))).samples, 1);
  await assert.rejects(fuse(folder.path("*.bcf")), /cannot read .*\*\.bcf/);
});
