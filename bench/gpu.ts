/**
 * What can be measured of the GPU path with any adapter: the host's part, and the cost of `auto`.
 */
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import {
  commandIn,
  coppice,
  coppiceCommand,
  measure,
  medians,
  REPOSITORY,
  seconds,
  table,
  THREADS,
  verdict,
  words,
} from "./measure.ts";
import { buildMockDriver, canBuildMockDriver } from "./mock_driver.ts";
import { DATA } from "./public_trees.ts";

const REPLICATES = 256;
const ALIGNMENT = `${DATA}/treebase/dna_M667_218_1002.phy.gz`;
const MAX_HOST_SHARE = 0.05;
const MAX_AUTO_COST = 1.1;

/** The command for some replicates of a tree that is found first. */
async function replicatesOf(
  alignment: string,
  folder: string,
): Promise<(count: number, backend: string, threads: number) => string[]> {
  const input = ["--alignment", alignment, "-t", `${folder}/${basename(alignment)}.nwk`];
  await coppice("optimize", "--alignment", alignment, "-o", input[3]);
  return (count, backend, threads) => {
    const flags = words(`--shard 1/1 --replicates ${count} --backend ${backend} -o`);
    return commandIn(REPOSITORY, [
      "shards",
      "bootstrap",
      ...input,
      ...flags,
      `${folder}/${backend}`,
    ], threads);
  };
}

export async function residentSearches(folder: string): Promise<void> {
  const row = table(
    "Replicates on the device",
    ...["Data", "Replicates", "One thread, s", "Device, s", "Host, s", "Host's share"],
    ...["Median workgroups", "Read-backs", "Per second", "Same bytes"],
  );
  const cases = [[ALIGNMENT, REPLICATES], [`${DATA}/morphology/Wortley2006.nex`, 64]] as const;
  for (const [alignment, count] of cases) {
    const command = await replicatesOf(alignment, folder);
    const [cpu] = await medians(3, [() => measure(command(count, "cpu", 1))]);
    const device = await measure(command(count, "gpu", 1));
    const { hostSeconds, medianWorkgroups, readbacks } = JSON.parse(device.stdout).gpu;
    const [ours, theirs] = await Promise.all(
      ["cpu", "gpu"].map((name) => Deno.readFile(`${folder}/${name}`)),
    );
    const isLarge = count === REPLICATES;
    const judged = (text: string, isMet: boolean): string =>
      isLarge ? `${text}, ${verdict(isMet)}` : text;
    const share = hostSeconds / cpu.seconds;
    row(
      ...[
        basename(alignment),
        count,
        cpu.seconds.toFixed(2),
        device.seconds.toFixed(1),
        `${hostSeconds}`,
      ],
      judged(`${(100 * share).toFixed(1)}%`, share <= MAX_HOST_SHARE),
      judged(`${medianWorkgroups}`, medianWorkgroups >= 128),
      isLarge ? readbacks : `${readbacks}, ${verdict(readbacks <= 100)}`,
      judged((readbacks / device.seconds).toFixed(1), readbacks / device.seconds <= 10),
      verdict(isDeepStrictEqual(ours, theirs)),
    );
  }
}

/** With a driver that passes the software adapter off as a discrete GPU. */
export async function costOfAuto(folder: string): Promise<void> {
  if (!await canBuildMockDriver()) {
    return console.log("\nThe mock driver needs cc and Vulkan's headers.");
  }
  const variables = Object.entries(await buildMockDriver(folder)).map((pair) => pair.join("="));
  const replicates = await replicatesOf(ALIGNMENT, folder);
  const tree = ["-i", `${DATA}/trees/public-2021-03-18.pb.gz`, "-o", "/dev/null"];
  const cases: Record<string, (backend: string) => string[]> = {
    "The public tree": (backend) =>
      coppiceCommand("optimize", ...tree, "--format", "mat", "--backend", backend),
    "256 replicates": (backend) => replicates(REPLICATES, backend, THREADS),
    "256 replicates, one thread": (backend) => replicates(REPLICATES, backend, 1),
    "1,500 replicates, one thread": (backend) => replicates(1500, backend, 1),
  };
  const row = table("auto with a useless GPU", "Work", "cpu", "auto", "Ratio", "What auto did");
  for (const [work, command] of Object.entries(cases)) {
    const [cpu, auto] = await medians(
      3,
      ["cpu", "auto"].map((backend) => () => measure(["env", ...variables, ...command(backend)])),
    );
    const cost = auto.seconds / cpu.seconds;
    const judged = `${cost.toFixed(2)}, ${verdict(cost <= MAX_AUTO_COST)}`;
    row(work, seconds(cpu), seconds(auto), judged, JSON.parse(auto.stdout).backendReason);
  }
}
