$schema: "https://json-schema.org/draft/2020-12/schema"
description: The workflow's settings. config/config.yaml describes each.
type: object
additionalProperties: false
patternProperties:
  "^[_.]": { description: "Ignored, for YAML anchors" }
properties:
  command: { $ref: "#/$defs/words" }
  simplify:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/job"
      required: [input]
      properties:
        input: { type: string }
      unevaluatedProperties: false
  reads:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/job"
      required: [reference]
      properties:
        reference: { type: string }
        vcf: { type: string }
        bed: { type: string }
        model: { type: string }
        shards: { $ref: "#/$defs/count" }
      unevaluatedProperties: false
  superstring:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/job"
      required: [inputs]
      properties:
        inputs: { $ref: "#/$defs/words" }
        kmers: { type: number, minimum: 1 }
      unevaluatedProperties: false
  optimize:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/treeJob"
      properties:
        tree: { type: string }
        starts: { $ref: "#/$defs/count" }
        replicates: { type: integer, minimum: 0 }
        replicate_shards: { $ref: "#/$defs/count" }
        gpu: { type: boolean }
        seed: { type: integer, minimum: 0 }
      unevaluatedProperties: false
  place:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/treeJob"
      required: [mat]
      properties:
        add: { type: boolean }
        optimize_flags: { $ref: "#/$defs/words" }
      # Samples that are added depend on one another, so only looking them up can be divided.
      dependentSchemas:
        shards: { required: [add], properties: { add: { const: false } } }
      unevaluatedProperties: false
  blocks:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/cohortJob"
      properties:
        groups: { $ref: "#/$defs/count" }
      unevaluatedProperties: false
  densify:
    $ref: "#/$defs/section"
    additionalProperties:
      $ref: "#/$defs/cohortJob"
      properties:
        sites: { type: string }
      unevaluatedProperties: false

$defs:
  count: { type: integer, minimum: 1 }
  words: { type: array, items: { type: [string, number] } }
  section:
    type: [object, "null"]
    propertyNames: { pattern: "^[\\w-][\\w.+-]*$" }
  job:
    type: object
    properties:
      flags: { $ref: "#/$defs/words" }
      threads: { $ref: "#/$defs/count" }
      mem_mb: { type: number, minimum: 1 }
      runtime: { type: [integer, string] }
  treeJob:
    $ref: "#/$defs/job"
    properties:
      mat: { type: string }
      vcf: { type: string }
      maple: { type: string }
      alignment: { type: string }
      reference: { type: string }
      tips: { type: number, minimum: 1 }
      shards: { $ref: "#/$defs/count" }
  cohortJob:
    $ref: "#/$defs/job"
    required: [inputs]
    properties:
      inputs: { $ref: "#/$defs/words" }
      reference: { type: string }
      shards: { $ref: "#/$defs/count" }
      max_memory_mb: { $ref: "#/$defs/count" }
