// Chromium's WGSL compiler is stricter than Deno's, above all about uniform control flow.
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { quickSearchShader } from "../../gpu/searches/shader.ts";
import { siteScoresShader } from "../../gpu/site_scores/shader.ts";
import { SPLIT_COSTS } from "../../gpu/split_costs/shader.ts";
import { browserTest, startBrowser } from "../support/chromium.ts";
import { ROOT, scratch } from "../support/environment.ts";
import { range } from "../support/properties.ts";

const SHADERS = {
  splits: SPLIT_COSTS,
  dna: siteScoresShader(1),
  states32: siteScoresShader(8),
  narrowSearch: quickSearchShader(32),
  wideSearch: quickSearchShader(64),
  faulty: `@compute @workgroup_size(2) fn main(@builtin(local_invocation_index) lane: u32) {
    if (lane == 0u) { workgroupBarrier(); }
  }`,
};

/** Runs in the browser. Per shader: its errors, and those of a pipeline for each entry point. */
async function compileAll(shaders) {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const errors = {};
  for (const [name, code] of Object.entries(shaders)) {
    const module = device.createShaderModule({ code });
    const { messages } = await module.getCompilationInfo();
    errors[name] = messages.filter(({ type }) => type === "error").map(({ message }) => message);
    for (const [, entryPoint] of code.matchAll(/@compute[^]*?fn (\w+)/g)) {
      await device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint } })
        .catch(({ message }) => errors[name].push(message));
    }
  }
  return errors;
}

browserTest("every kernel compiles in Chromium", async () => {
  assert.equal(globSync("gpu/*/shader.ts", { cwd: ROOT }).length, 3);
  using folder = scratch();
  folder.write(
    "shaders.js",
    `(${compileAll})(${JSON.stringify(SHADERS)}).catch(String)
    .then((result) => console.log("RESULT", encodeURIComponent(JSON.stringify(result)), "END"));`,
  );
  const page = folder.write("page.html", '<script src="shaders.js"></script>');
  const flags = [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--enable-logging=stderr",
  ];
  const child = startBrowser(folder, page, flags);
  const timer = setTimeout(() => child.kill(), 180_000);
  let log = "";
  for await (const part of child.stderr.pipeThrough(new TextDecoderStream())) {
    log += part;
    if (/RESULT \S+ END/.test(log)) break;
  }
  clearTimeout(timer);
  const found = /RESULT (\S+) END/.exec(log);
  if (found) child.kill();
  await Promise.all([child.status, child.stdout.cancel()]);
  assert.ok(found, log);

  const { faulty, ...ours } = JSON.parse(decodeURIComponent(found[1]));
  assert.match(faulty.join(), /uniform/);
  assert.deepEqual(Object.values(ours), range(5).map(() => []));
});
