#!/usr/bin/env node
// Runs coppice under the Deno that npm installed with it.
import { execFileSync, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const wrapper = createRequire(import.meta.url).resolve("deno/bin.cjs");
const installed = join(dirname(wrapper), process.platform === "win32" ? "deno.exe" : "deno");
// Where npm ran no install script, the wrapper knows where the program is.
const deno = existsSync(installed)
  ? installed
  : execFileSync(process.execPath, [wrapper, "eval", "console.log(Deno.execPath())"], {
    encoding: "utf8",
  }).trim();

const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const flags = ["run", "-A", "--no-config", "--no-lock", "--node-modules-dir=manual"];
const child = spawn(deno, [...flags, cli, ...process.argv.slice(2)], {
  stdio: "inherit",
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});
// On Windows the console sends Ctrl-C to the child too, and `kill` would end it with no result.
process.on("SIGINT", () => {
  if (process.platform !== "win32") child.kill("SIGINT");
});
process.on("SIGTERM", () => child.kill("SIGTERM"));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
