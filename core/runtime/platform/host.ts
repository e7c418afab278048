/** What differs between Deno and Node, apart from files and threads. */

export const IS_DENO: boolean = "Deno" in globalThis;

/** It is asked for only under Node, since loading it would slow Deno's start by a sixth. */
export function nodeProcess(): NodeJS.Process {
  return globalThis.process;
}

export const nodeModule: NodeJS.Process["getBuiltinModule"] = (name: string) =>
  nodeProcess().getBuiltinModule(name)!;

/** Node's names for systems and processors, where Deno's differ. */
const DENO_NAMES: Readonly<Record<string, string>> = {
  win32: "windows",
  x64: "x86_64",
  arm64: "aarch64",
};

export function hostSystem(): { system: string; machine: string } {
  if (IS_DENO) return { system: Deno.build.os, machine: Deno.build.arch };
  const { platform, arch } = nodeProcess();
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
  nodeProcess().on("exit", listener);
  return () => nodeProcess().off("exit", listener);
}
