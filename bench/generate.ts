/** Writes a simulated outbreak's tree: `deno run -A bench/generate.ts TIPS OUTPUT`. */
import { simulateOutbreak } from "../core/parsimony/tree/simulate_outbreak.ts";
import { writeTree } from "../mod.ts";

const [tips, path] = Deno.args;
if (!(Number(tips) >= 2) || !path) {
  console.error("usage: deno run -A bench/generate.ts TIPS OUTPUT.pb.gz");
  Deno.exit(2);
}
await writeTree(simulateOutbreak({ tips: Number(tips) }), path);
