// Headless Chromium, on files of the tests' own.
import { pathToFileURL } from "node:url";
import { isOnPath } from "../../bench/peers.ts";
import { IS_CI, testIf } from "./environment.ts";

const browser = Deno.env.get("COPPICE_CHROMIUM") ?? "chromium";
const hasBrowser = IS_CI || await isOnPath(browser);

export const browserTest = (name, fn) => testIf(hasBrowser, "chromium is not on PATH", name, fn);

/** Opens a page, with its profile in a scratch folder. */
export function startBrowser(folder, page, flags) {
  const args = [
    ...["--headless", "--disable-quic", "--no-first-run", "--disable-background-networking"],
    ...["--disable-component-update", "--disable-sync", ...flags],
    ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
    `--user-data-dir=${folder.path("profile")}`,
    pathToFileURL(page).href,
  ];
  return new Deno.Command(browser, { args, stdout: "piped", stderr: "piped" }).spawn();
}
