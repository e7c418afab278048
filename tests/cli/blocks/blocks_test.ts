import assert from "node:assert/strict";
import { coppice, limited, ROOT, scratch, summary } from "../../support/environment.ts";

const GVCFS = [1, 2, 3].map((i) => `${ROOT}examples/sample${i}.g.vcf`);

Deno.test("blocks fuses, indexes, queries and describes a cohort", async () => {
  using folder = scratch();
  const vcf = folder.path("c.vcf.gz");
  const list = folder.write("list", `# rest\r\n${GVCFS[1]}\r\n"${GVCFS[2]}"`);
  const result = await summary(
    "blocks",
    "fuse",
    GVCFS[0],
    "--list",
    list,
    "-b",
    "20",
    "--max-memory",
    "1K",
    "--temp-folder",
    folder.path(""),
    "-o",
    vcf,
  );
  assert.ok(result.blocks.after < result.blocks.before / 3 && result.temporaryBytes > 0);
  assert.deepEqual(folder.list(), ["c.vcf.gz", "c.vcf.gz.tbi", "list"]);
  await summary("blocks", "index", vcf);
  const { stdout } = await coppice("blocks", "query", vcf, "chr1:1000");
  assert.deepEqual(stdout.match(/^\w+\t\w+/gm).sort(), [
    "sample\tkind",
    "sample1\tblock",
    "sample2\tblock",
    "sample3\tblock",
  ]);
  assert.match((await coppice("blocks", "query", vcf, "chr1:9999")).stdout, /sample3\tnone/);
  const stats = await summary("blocks", "stats", ...GVCFS, "-b", "20");
  assert.deepEqual([stats.blocks, stats.fused.blocks], [result.blocks.before, result.blocks.after]);
  const inRegion = (file) =>
    coppice("blocks", "fuse", file, "--region", "chr1:3000-3500", "-b", "20", "-o", "-");
  const sought = await inRegion(vcf);
  await Deno.remove(`${vcf}.tbi`);
  assert.equal(sought.stdout, (await inRegion(vcf)).stdout);
  assert.match(sought.stdout, /\nchr1\t3\d\d\d\t/);
});

Deno.test("blocks reads more files than may be open", async () => {
  using folder = scratch();
  const gvcf = (await Deno.readTextFile(GVCFS[0])).split("\n").slice(0, 20).join("\n");
  const paths = Array.from(
    { length: 400 },
    (_, i) => folder.write(`${i}.vcf`, gvcf.replace("\tsample1", `\ts${i}`)),
  );
  const { stdout, stderr } = await limited(
    "-n 200",
    "blocks",
    "fuse",
    ...paths,
    "-o",
    folder.path("out.vcf"),
    "--json",
  );
  assert.equal(JSON.parse(stdout || stderr).samples, 400);
});

Deno.test("a full disk or a bad record leaves the earlier output as it was", async () => {
  using folder = scratch();
  const out = folder.write("out.vcf", "earlier");
  const gvcf = await Deno.readTextFile(GVCFS[0]);
  const bad = folder.write("bad.vcf", `${gvcf}${gvcf.split("\n")[20]}\n`);
  const flags = ["-o", out, "--temp-folder", folder.path("")];
  for (
    const [result, message] of [
      [
        await limited("-f 4", "blocks", "fuse", ...GVCFS, ...flags),
        /cannot write .*out.vcf: File too large/,
      ],
      [
        await limited("-f 4", "blocks", "fuse", ...GVCFS, ...flags, "--max-memory", "1K"),
        /cannot use a temporary file in .*: File too large/,
      ],
      [
        await coppice("blocks", "fuse", bad, ...flags),
        /bad.vcf line \d+: position \d+ comes after/,
      ],
    ]
  ) {
    assert.match(result.stderr, message);
    assert.equal(result.code, 1);
  }
  assert.deepEqual(folder.list(), ["bad.vcf", "out.vcf"]);
  assert.equal(await Deno.readTextFile(out), "earlier");
  assert.equal((await coppice("blocks", "fuse", GVCFS[0], "--max-length", "9", "-o", out)).code, 2);
});
