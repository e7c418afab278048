/** Writes a simulated outbreak's tree: `deno run -A bench/generate.ts TIPS OUTPUT`. */
import { writeTree } from "../mod.ts";
import { simulateOutbreak } from "../core/parsimony/simulate.ts";

const [tips, path] = Deno.args;
if (!(Number(tips) >= 2) || !path) {
  console.error("usage: deno run -A bench/generate.ts TIPS OUTPUT.pb.gz");
  Deno.exit(2);
}
await writeTree(simulateOutbreak({ tips: Number(tips) }), path);
