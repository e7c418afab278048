/** How much memory this process may take. */
import { totalmem } from "node:os";
import process from "node:process";
import { fileSystem } from "./platform/file_system.ts";
import { isGranted } from "./platform/host.ts";

/**
 * The machine's memory, or a lower limit of a control group; undefined if that may not be asked.
 */
export function availableMemory(): number | undefined {
  if (!isGranted({ name: "sys", kind: "systemMemoryInfo" })) {
    return undefined;
  }
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, cgroupLimit(readIfAllowed));
}

/**
 * The lowest limit on the way from the process's control group to the root. Slurm puts the limit on
 * a job's group, and the process in a group below it.
 */
export function cgroupLimit(read: (path: string) => string | undefined): number {
  let lowest = Infinity;
  for (
    const [, controllers, path] of (read("/proc/self/cgroup") ?? "").matchAll(/^\d+:(.*?):(\/.*)/gm)
  ) {
    const isVersion2 = controllers === "";
    if (!isVersion2 && !controllers.split(",").includes("memory")) continue;
    const [root, file] = isVersion2 ? ["", "memory.max"] : ["/memory", "memory.limit_in_bytes"];
    const folders = path.split("/").filter(Boolean);
    for (let depth = 0; depth <= folders.length; depth++) {
      const limit = Number(
        read([`/sys/fs/cgroup${root}`, ...folders.slice(0, depth), file].join("/")),
      );
      if (limit > 0) lowest = Math.min(lowest, limit);
    }
  }
  return lowest;
}

function readIfAllowed(path: string): string | undefined {
  try {
    return isGranted({ name: "read", path }) ? fileSystem.readTextFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}
