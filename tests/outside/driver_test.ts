// `auto` beside a driver that calls itself a GPU, and then loses its device or crashes.
import assert from "node:assert/strict";
import { buildMockDriver, canBuildMockDriver } from "../../bench/mock_driver.ts";
import { findAdapter } from "../../gpu/device.ts";
import { EXAMPLE, finish, IS_CI, ROOT, scratch, start, testIf } from "../support/environment.ts";

const hasCompiler = IS_CI || await canBuildMockDriver();
const test = (name, fn) => testIf(hasCompiler, "no C compiler or Vulkan headers", name, fn);

async function runAuto(env, permissions = ["-A"]) {
  const args = ["run", ...permissions, `${ROOT}tests/outside/auto_program.ts`];
  const options = { args, env, stdout: "piped", stderr: "piped" };
  const { code, stdout, stderr } = await finish(new Deno.Command(Deno.execPath(), options).spawn());
  assert.deepEqual([code, stderr], [0, ""]);
  return JSON.parse(stdout);
}

test("a device that is lost at its first, a middle or its last wait costs no result", async () => {
  using folder = scratch();
  const env = await buildMockDriver(folder.path(""));
  const healthy = await runAuto({ ...env, MOCK_LOG: folder.path("waits") });
  assert.deepEqual([healthy.isSame, healthy.searches], [true, 24]);
  assert.match(healthy.reason, /beside the CPU, on the hardware adapter/);

  // The number of waits depends on the clock, so the last failures are found by counting down.
  const waits = Deno.statSync(folder.path("waits")).size;
  let losses = 0;
  for (let failAt = waits; failAt >= 1; failAt = losses === 0 ? failAt - 1 : failAt >> 1) {
    const crashes = losses === 1 ? { MOCK_CRASHES: "1" } : {};
    const { isSame, reason } = await runAuto({ ...env, ...crashes, MOCK_FAIL_AT: `${failAt}` });
    assert.ok(isSame);
    if (/lost/.test(reason)) losses++;
  }
  assert.ok(losses >= 2);
});

test("without the permission to run programs, or without hardware, auto is the CPU", async () => {
  using folder = scratch();
  const env = await buildMockDriver(folder.path(""));
  const denied = await runAuto(env, ["--allow-read", "--allow-env"]);
  assert.deepEqual([denied.isSame, denied.searches], [true, 0]);
  assert.match(denied.reason, /--allow-run/);

  const none = await runAuto({ VK_ICD_FILENAMES: folder.path("absent.json") });
  assert.deepEqual([none.isSame, none.searches], [true, 0]);
});

test("--backend hardware takes a discrete adapter, and refuses a software one", async () => {
  using folder = scratch();
  const args = ["score", "-t", EXAMPLE.newick, "-v", EXAMPLE.vcf, "--backend", "hardware"];
  const env = await buildMockDriver(folder.path(""));
  assert.equal((await finish(start(args, { env }))).stdout, "154\n");
  if (!(await findAdapter())?.info.isFallbackAdapter) return;
  const { code, stderr } = await finish(start(args));
  assert.equal(code, 1);
  assert.match(stderr, /there is only a software adapter/);
});
