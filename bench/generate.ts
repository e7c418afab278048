/** Writes a simulated pandemic's tree: `deno run -A bench/generate.ts TIPS|bacterial OUTPUT`. */
import { writeTree } from "../mod.ts";
import { BACTERIAL_SHAPE, simulatePandemic, virusShape } from "./simulate_pandemic.ts";

const [size, path] = Deno.args;
if (!(Number(size) >= 2 || size === "bacterial") || !path) {
  console.error("usage: deno run -A bench/generate.ts TIPS|bacterial OUTPUT.pb.gz");
  Deno.exit(2);
}
const shape = size === "bacterial" ? BACTERIAL_SHAPE : virusShape(Number(size));
const { tree, differences } = simulatePandemic(shape);
await writeTree(tree, path);
console.log(JSON.stringify({ differences }));
