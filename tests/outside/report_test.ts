// The report in a real browser.
import assert from "node:assert/strict";
import { simulateOutbreak } from "../../core/parsimony/io/simulate_outbreak.ts";
import { browserTest, startBrowser } from "../support/chromium.ts";
import { EXAMPLE, finish, scratch, summary } from "../support/environment.ts";
import { encode } from "../support/trees.ts";

const test = browserTest;

/** Runs in the browser, on the report's document. */
function inspect(page) {
  const drawing = page.querySelector("#tree").getBoundingClientRect();
  const labels = [...page.querySelectorAll("#tree .name")];
  const boxes = labels.map((l) => l.getBoundingClientRect());
  return {
    active: page.querySelectorAll("script, img, link, iframe").length,
    headings: Array.from(page.querySelectorAll("h2"), (heading) => heading.textContent),
    names: labels.map((label) => label.firstChild.textContent),
    moves: Array.from(
      page.querySelectorAll("#moves td"),
      (cell) => +cell.textContent.replace(",", ""),
    )
      .reduce((a, b) => a + b, 0),
    clipped: boxes.filter((box) => box.right > drawing.right || box.bottom > drawing.bottom).length,
    overlapping: boxes.filter((box, i) => i > 0 && box.top < boxes[i - 1].bottom - 1).length,
    smallestText: Math.min(...boxes.map((box) => box.height)),
  };
}

/** The report forbids scripts, so a page around it does the looking. */
async function open(folder) {
  const frame = folder.write(
    "frame.html",
    `<meta charset="utf-8"><iframe width="1100" src="report.html"></iframe><pre></pre>
    <script>onload = () => document.querySelector("pre").textContent =
      encodeURIComponent(JSON.stringify((${inspect})(frames[0].document)))</script>`,
  );
  const flags = ["--disable-gpu", "--allow-file-access-from-files", "--dump-dom"];
  const { stdout } = await finish(startBrowser(folder, frame, flags));
  return JSON.parse(decodeURIComponent(/<pre>(.*)<\/pre>/.exec(stdout)[1]));
}

function assertReadable({ active, headings, clipped, overlapping, smallestText }) {
  assert.deepEqual(headings, ["Score over time", "Moves", "Most homoplasic sites", "Tree"]);
  assert.deepEqual({ active, clipped, overlapping }, { active: 0, clipped: 0, overlapping: 0 });
  assert.ok(smallestText >= 10);
}

test("a sample named <script> is shown as text", async () => {
  using folder = scratch();
  const hostile = ["<script>", '</text></svg><img/src=x>&amp;"'];
  const rename = (path) =>
    Deno.readTextFileSync(path).replace(/sample_([78])\b/g, (_, n) => hostile[n - 7]);
  const newick = rename(EXAMPLE.newick).replace(hostile[1], `'${hostile[1]}'`);
  const { moves } = await summary(
    ...[
      "optimize",
      "-t",
      folder.write("t.nwk", newick),
      "-v",
      folder.write("v.vcf", rename(EXAMPLE.vcf)),
    ],
    ...["-o", folder.path("out.nwk"), "--report", folder.path("report.html")],
  );
  const page = await open(folder);
  assertReadable(page);
  assert.deepEqual([page.names.length, page.moves], [120, moves]);
  for (const name of hostile) assert.ok(page.names.includes(name), name);
});

test("a large tree is folded into a readable drawing that counts every sample", async () => {
  using folder = scratch();
  const input = folder.write("in.pb", await encode(simulateOutbreak({ tips: 30_000 }), "mat"));
  await summary("optimize", "-i", input, "-o", input, "--report", folder.path("report.html"));
  const page = await open(folder);
  const count = (text) => Number(text?.replace(",", "") ?? 0);
  assertReadable(page);
  const samples = page.names.map((name) =>
    count(/^([\d,]+) samples/.exec(name)?.[1]) || 1 + count(name.split(" + ")[1])
  );
  assert.ok(page.names.length < 80);
  assert.equal(samples.reduce((a, b) => a + b), 30_000);
});
