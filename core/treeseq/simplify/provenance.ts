import manifest from "../../../deno.json" with { type: "json" };
import { hostSystem } from "../../runtime/platform/host.ts";

/** A record in the form of tskit's provenance schema. */
export function provenanceRecord(parameters: object): object {
  return {
    schema_version: "1.0.0",
    software: { name: "coppice", version: manifest.version },
    parameters,
    environment: { os: hostSystem() },
  };
}
