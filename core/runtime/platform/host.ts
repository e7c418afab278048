/** What differs between Deno and Node, apart from files and threads. */
import process from "node:process";

export const IS_DENO: boolean = "Deno" in globalThis;

/** Node's names for systems and processors, where Deno's differ. */
const DENO_NAMES: Readonly<Record<string, string>> = {
  win32: "windows",
  x64: "x86_64",
  arm64: "aarch64",
};

export function hostSystem(): { system: string; machine: string } {
  const { platform, arch } = process;
  return { system: DENO_NAMES[platform] ?? platform, machine: DENO_NAMES[arch] ?? arch };
}

/** Whether something may be done without asking the user. */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return !IS_DENO || Deno.permissions.querySync(permission).state === "granted";
}

/**
 * Has `listener` called when the process exits, however early. Returns a function that undoes this.
 */
export function onExit(listener: () => void): () => void {
  if (IS_DENO) {
    addEventListener("unload", listener);
    return () => removeEventListener("unload", listener);
  }
  process.on("exit", listener);
  return () => process.off("exit", listener);
}
