import { measure, REPOSITORY } from "./measure.ts";
import { isOnPath } from "./peers.ts";

/** Whether the machine has what `buildMockDriver` needs. */
export async function canBuildMockDriver(): Promise<boolean> {
  const hasHeaders = await Deno.stat("/usr/include/vulkan/vk_icd.h").then(() => true, () => false);
  return hasHeaders && await isOnPath("cc");
}

/** Builds `mock_driver.c` in a folder, and returns the environment that makes Vulkan use it. */
export async function buildMockDriver(folder: string): Promise<Record<string, string>> {
  const library = `${folder}/mock_driver.so`;
  const manifest = `${folder}/mock_driver.json`;
  const source = `${REPOSITORY}tests/support/mock_driver.c`;
  await measure(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"]);
  const driver = { library_path: library, api_version: "1.3.0" };
  await Deno.writeTextFile(manifest, JSON.stringify({ file_format_version: "1.0.0", ICD: driver }));
  return { VK_ICD_FILENAMES: manifest };
}
