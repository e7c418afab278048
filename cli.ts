#!/usr/bin/env -S deno run -A
/**
 * The `coppice` command.
 *
 * @module
 */
import { main } from "./cli/main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
