$schema: "https://json-schema.org/draft/2020-12/schema"
description: The settings of the workflow; config.yaml explains them.
type: object
additionalProperties: false
required: [cases, sample_sizes]
properties:
  cases:
    type: array
    maxItems: 15
    items: {type: [integer, string]}
  sample_sizes:
    type: array
    minItems: 1
    maxItems: 30
    uniqueItems: true
    items: {type: integer, minimum: 1, maximum: 1000000000}
  mixtures:
    type: object
    default: {}
    maxProperties: 30
    propertyNames: {minLength: 1, maxLength: 60, description: 1 to 60 characters long}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [weights, means, sds]
      properties:
        weights:
          type: array
          maxItems: 200
          items: {type: number, exclusiveMinimum: 0, maximum: 1}
        means:
          type: array
          maxItems: 200
          items: {type: number, minimum: -1.0e+50, maximum: 1.0e+50}
        sds:
          type: array
          maxItems: 200
          items: {type: number, exclusiveMinimum: 0, minimum: 1.0e-50, maximum: 1.0e+50}
