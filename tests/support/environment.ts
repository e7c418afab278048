// What the tests may find on this machine, and how they run the command.
import { fileURLToPath } from "node:url";
import { hasPublicData } from "../../bench/public_trees.ts";
import { findAdapter } from "../../gpu/device.ts";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const EXAMPLE = {
  newick: `${ROOT}examples/outbreak.nwk`,
  vcf: `${ROOT}examples/outbreak.vcf`,
};

export const hasData = await hasPublicData();

/** A test that is skipped, and says why, unless `available`. */
export function testIf(available, lacking, name, fn) {
  Deno.test({ name: available ? name : `${name} (skipped: ${lacking})`, ignore: !available, fn });
}

export const dataTest = (name, fn) => testIf(hasData, "no public data in COPPICE_DATA", name, fn);

/** A `Deno.test` for tests that need an adapter. With COPPICE_REQUIRE_GPU set, they never skip. */
export async function gpuTests() {
  const available = Boolean(Deno.env.get("COPPICE_REQUIRE_GPU") || await findAdapter());
  return (name, fn) => testIf(available, "no WebGPU adapter", name, fn);
}

/** A new folder that goes when it is disposed of. */
export function scratch() {
  const folder = Deno.makeTempDirSync({ prefix: "coppice test " });
  return {
    path: (name) => `${folder}/${name}`,
    write(name, content) {
      const data = typeof content === "string" ? new TextEncoder().encode(content) : content;
      Deno.writeFileSync(this.path(name), data);
      return this.path(name);
    },
    list: () => Array.from(Deno.readDirSync(folder), ({ name }) => name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}

export function start(args, options = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", `${ROOT}cli.ts`, ...args],
    cwd: ROOT,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
}

export async function finish(child) {
  const { code, stdout, stderr } = await child.output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export const coppice = (...args) => finish(start(args));

/** The JSON summary of a command that must succeed. */
export async function summary(...args) {
  const { code, stdout, stderr } = await coppice(...args, "--json");
  if (code !== 0) throw new Error(`exit ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Runs another program, which must succeed, and returns what it prints. */
export async function run(program, ...args) {
  const options = { args, stdin: "null", stdout: "piped", stderr: "piped" };
  const { code, stdout, stderr } = await finish(new Deno.Command(program, options).spawn());
  if (code !== 0) throw new Error(`${program} ${args.join(" ")}: exit ${code}\n${stderr}${stdout}`);
  return stdout;
}

/** In CI, a missing program fails its tests. Elsewhere it skips them. */
export const IS_CI = Boolean(Deno.env.get("CI"));

/** Runs the command under a limit of the shell's. */
export function limited(limit, ...args) {
  const words = [
    "-c",
    `trap '' XFSZ; ulimit ${limit}; exec "$@"`,
    "sh",
    Deno.execPath(),
    "run",
    "-A",
    "--no-code-cache",
    `${ROOT}cli.ts`,
    ...args,
  ];
  return finish(
    new Deno.Command("bash", { args: words, stdout: "piped", stderr: "piped" }).spawn(),
  );
}
