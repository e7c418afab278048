// coppice outside its checkout, by each route that the docs give.
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { crc32, gunzipSync } from "node:zlib";
import { generateGvcf, randomBases } from "../../bench/generate_gvcf.ts";
import { isOnPath } from "../../bench/peers.ts";
import { simulateOutbreak } from "../../core/parsimony/io/simulate_outbreak.ts";
import { findAdapter } from "../../gpu/device.ts";
import { writeTree } from "../../mod.ts";
import { finish, IS_CI, ROOT, run, scratch, testIf } from "../support/environment.ts";
import manifest from "../../deno.json" with { type: "json" };

const hasNpm = IS_CI || await isOnPath("npm") && await isOnPath("git");
const backends = Deno.env.get("COPPICE_REQUIRE_GPU") || await findAdapter()
  ? ["cpu", "gpu"]
  : ["cpu"];

async function runIn(cwd, env, program, ...args) {
  const { code, stdout, stderr } = await finish(
    new Deno.Command(program, { args, cwd, env, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn(),
  );
  assert.equal(code, 0, `${args.join(" ")}\n${stderr}`);
  return stdout;
}

/** Runs each tool on enough data to need its workers, and each lazily loaded dependency. */
async function checkTools(folder, command, env = {}) {
  const coppice = async (...args) =>
    JSON.parse(await runIn(folder.path(""), env, ...command, ...args, "-T", "2", "--json"));
  const genome = randomBases(700_000, 1);
  folder.write("genome.fa", `>chr1\n${genome}\n`);
  folder.write("s.vcf", generateGvcf("s", genome, 1).join("\n"));
  await writeTree(simulateOutbreak({ tips: 8000 }), folder.path("t.pb"));
  for (const backend of backends) {
    const result = await coppice(
      "optimize",
      "-i",
      "t.pb",
      "-o",
      `${backend}.pb.gz`,
      "--backend",
      backend,
    );
    assert.ok(result.backend === backend && result.score < result.startScore);
  }
  // The calling thread does all the jobs until a worker has loaded, so the search must outlast
  // that.
  const hasWorker = async (iterations) =>
    (await coppice(...`optimize -i t.pb -o deep.pb --effort deep -N ${iterations}`.split(" ")))
      .serialShare < 1;
  assert.ok(await hasWorker(10) || await hasWorker(300));
  assert.equal(
    (await coppice("simplify", `${ROOT}examples/population.trees`, "-s", "0-3", "-o", "out.tsz"))
      .samples,
    4,
  );
  assert.ok(
    (await coppice("blocks", "fuse", "s.vcf", "-b", `${[...Array(100).keys()]}`, "-o", "s.vcf.gz"))
      .rows > 10_000,
  );
  folder.write("t.vcf", generateGvcf("t", genome, 2).join("\n"));
  assert.equal((await coppice("blocks", "fuse", "s.vcf", "t.vcf", "-o", "both.vcf")).samples, 2);
  // Counting must outlast its worker's start too. Copies make it long, and leave the search short.
  folder.write("copies.fa", `>copy\n${genome}\n`.repeat(40));
  assert.ok(
    (await coppice("superstring", "compute", "copies.fa", "-k", "31", "-o", "out.msfa")).kmers >
      699_000,
  );
  assert.equal(
    (await coppice(
      "reads",
      "simulate",
      "-r",
      "genome.fa",
      "-v",
      "s.vcf.gz",
      "-n",
      "20000",
      "--bam",
      "t.bam",
    )).reads,
    40_000,
  );
}

/** A repository of the checkout as it is now. */
async function snapshot(folder) {
  const clone = folder.path("clone");
  await Deno.mkdir(clone);
  const script =
    'git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$1"';
  await runIn(ROOT, {}, "bash", "-c", script, "bash", clone);
  await runIn(
    clone,
    {},
    "bash",
    "-c",
    "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test",
  );
  return clone;
}

const INSTALL_PAGE = Deno.readTextFileSync(`${ROOT}docs/install.md`);

/**
 * The lines of the first shell block under a heading of that page, with the path of a real clone.
 */
function documented(heading, clone) {
  const [, lines] = new RegExp(`^#+ ${heading}\n[^]*?^\`\`\`sh\n([^]*?)^\`\`\``, "m").exec(
    INSTALL_PAGE,
  );
  return ["bash", "-euc", lines.replaceAll("/path/to/coppice", encodeURI(clone))];
}

/** An environment with Node and no Deno, whose global packages go into the folder. */
async function withOnlyNode(folder) {
  const tools = folder.path("tools");
  await Deno.mkdir(tools);
  for (const tool of ["npm", "git", "sh", "bash", "uname", "sed", "basename", "dirname"]) {
    await Deno.symlink((await run("bash", "-c", `command -v ${tool}`)).trim(), `${tools}/${tool}`);
  }
  await Deno.symlink((await run("node", "-p", "process.execPath")).trim(), `${tools}/node`);
  const quiet = {
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_prefer_offline: "true",
  };
  return {
    PATH: tools,
    DENO_DIR: folder.path("empty cache"),
    npm_config_prefix: folder.path("global"),
    ...quiet,
  };
}

testIf(hasNpm, "no npm or git", "deno install gives a command", async () => {
  using folder = scratch();
  const clone = await snapshot(folder);
  const env = {
    PATH: dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH"),
    DENO_INSTALL_ROOT: folder.path("home"),
  };
  await runIn(clone, env, ...documented("With Deno", clone));
  await checkTools(folder, [folder.path("home/bin/coppice")], env);
});

testIf(hasNpm, "no npm or git", "npm gives a global command to one who has only Node", async () => {
  using folder = scratch();
  const [clone, env] = [await snapshot(folder), await withOnlyNode(folder)];
  await runIn(clone, env, ...documented("With only Node", clone));
  await checkTools(folder, [folder.path("global/bin/coppice")], env);
});

testIf(
  hasNpm,
  "no npm or git",
  "a project gets the command and a typed library from git, with Deno's bytes",
  async () => {
    using folder = scratch();
    const [clone, env] = [await snapshot(folder), await withOnlyNode(folder)];
    const here = folder.path("");
    folder.write("package.json", '{"type":"module"}');
    await runIn(here, env, ...documented("In a Node project", clone));
    await checkTools(folder, [folder.path("node_modules/.bin/coppice")], env);

    const genome = randomBases(700_000, 1);
    for (let i = 0; i < 12; i++) {
      folder.write(
        `s${i}.vcf`,
        generateGvcf(`s${i}`, genome, i).join("\n"),
      );
    }
    await Deno.rename(folder.path("out.tsz"), folder.path("p.tsz"));
    const program = `${ROOT}tests/outside/five_tools.mjs`;
    folder.write("five_tools.mjs", await Deno.readFile(program));
    for (const name of ["deno", "node"]) await Deno.mkdir(folder.path(name));
    await runIn(
      here,
      {},
      Deno.execPath(),
      "run",
      "-A",
      "--config",
      `${ROOT}deno.json`,
      program,
      "deno",
    );
    assert.equal(
      await runIn(here, {}, "npx", "-y", "node@22", "five_tools.mjs", "node"),
      "InputError\n",
    );
    // The two have different builds of zlib, so compressed bytes differ, and the indexes into them.
    const contents = (name) =>
      globSync("*", { cwd: folder.path(name) }).sort().filter((file) => !/\.(tbi|bai)$/.test(file))
        .map((file) => {
          const stored = Deno.readFileSync(folder.path(`${name}/${file}`));
          return [file, crc32(/\.(gz|bam)$/.test(file) ? gunzipSync(stored) : stored)];
        });
    assert.deepEqual(contents("node"), contents("deno"));
    assert.ok(contents("node").length > 15);

    const compile = (line) => {
      folder.write("use.ts", `import { computeSuperstring } from "@coppice/coppice";\n${line}`);
      return runIn(
        here,
        {},
        ..."npx -y -p typescript@5 tsc --noEmit --strict --target esnext --module nodenext use.ts"
          .split(" "),
      ).then(() => true, () => false);
    };
    assert.ok(
      await compile('const kmers: number = (await computeSuperstring("a", { k: 3 })).kmers;'),
    );
    assert.ok(!await compile('await computeSuperstring("a", { k: "3" });'));
  },
);

Deno.test("the least permissions that the docs give are enough", async () => {
  using folder = scratch();
  const [, flags] = /^deno run (--allow-read .*) cli\.ts/m.exec(
    INSTALL_PAGE,
  );
  await checkTools(folder, [
    Deno.execPath(),
    "run",
    "--no-prompt",
    "--cached-only",
    ...flags.split(" "),
    `${ROOT}cli.ts`,
  ]);
});

Deno.test("workers and shaders load over HTTP, as from JSR", async () => {
  using folder = scratch();
  const served = new Set();
  const isPublished = (path) => manifest.publish.include.includes(path.split("/")[0]);
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async ({ url }) => {
      const path = new URL(url).pathname.slice(1);
      if (!isPublished(path)) return new Response(null, { status: 404 });
      served.add(path);
      // Publishing puts the import map's targets into the source.
      const source = (await Deno.readTextFile(ROOT + path))
        .replace(
          /(?<=(?:from |import\()")([\w-]+)(?=["/])/g,
          (name) => manifest.imports[name] ?? name,
        );
      return new Response(source, {
        headers: {
          "content-type": path.endsWith(".json") ? "application/json" : "application/typescript",
        },
      });
    },
  );
  const base = `http://127.0.0.1:${server.addr.port}`;
  const deno = [Deno.execPath(), "run", "-A", "--no-config", `--reload=${base}`];
  await checkTools(folder, [...deno, `${base}/cli.ts`]);
  assert.equal([...served].filter((path) => /\/(bgzf_)?worker\.ts$/.test(path)).length, 5);
  const script = folder.write(
    "use.ts",
    `import * as coppice from "${base}/mod.ts";\nconsole.log((await coppice.score(await coppice.readTree({ mat: "t.pb" }))).score);`,
  );
  assert.match(await runIn(folder.path(""), { NO_COLOR: "1" }, ...deno, script), /^\d+\n$/);
});

testIf(hasNpm, "no npm or git", "the offline archive runs with nothing else", async () => {
  using folder = scratch();
  const clone = await snapshot(folder);
  await runIn(
    clone,
    { PATH: dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH") },
    ...documented("Without a network", clone),
  );
  await runIn(folder.path(""), {}, "tar", "-xzf", `${clone}/coppice-offline.tar.gz`);
  await checkTools(folder, [Deno.execPath(), "run", "-A", "--cached-only", "cli.ts"], {
    DENO_DIR: "cache",
  });
});
