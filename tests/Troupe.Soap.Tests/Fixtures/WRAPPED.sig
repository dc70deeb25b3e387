{
  "format": 1,
  "name": "WRAPPED",
  "id": "ac3d8dfc-60d6-8efa-853e-e322e6b9facc",
  "literalName": "Wrapped",
  "connector": "soap",
  "properties": {
    "address": "http://127.0.0.1:1/Wrapped",
    "version": "1.1",
    "addressing": "false"
  },
  "operations": [
    {
      "name": "PACK",
      "literalName": "Pack",
      "description": "Packs an order for the café.",
      "parameters": [
        {
          "name": "LABEL",
          "literalName": "label",
          "type": "text",
          "properties": {
            "tag": "{urn:shop}label"
          }
        },
        {
          "name": "LINES",
          "literalName": "lines",
          "type": {
            "kind": "entity",
            "name": "LINE",
            "fields": [
              {
                "name": "product",
                "type": "text",
                "properties": {
                  "tag": "{urn:shop}product"
                }
              },
              {
                "name": "count",
                "type": "int",
                "properties": {
                  "tag": "{urn:shop}count"
                }
              },
              {
                "name": "note",
                "type": "text?",
                "properties": {
                  "tag": "{urn:shop}note",
                  "flags": "optional"
                }
              }
            ]
          },
          "properties": {
            "tag": "{urn:shop}lines",
            "item.tag": "{urn:shop}line"
          }
        }
      ],
      "result": {
        "kind": "occurrence",
        "name": "LINE",
        "fields": [
          {
            "name": "product",
            "type": "text",
            "properties": {
              "tag": "{urn:shop}product"
            }
          },
          {
            "name": "count",
            "type": "int",
            "properties": {
              "tag": "{urn:shop}count"
            }
          },
          {
            "name": "note",
            "type": "text?",
            "properties": {
              "tag": "{urn:shop}note",
              "flags": "optional"
            }
          }
        ]
      },
      "properties": {
        "style": "document-wrapped",
        "action": "urn:pack",
        "request": "{urn:shop}Pack",
        "response": "{urn:shop}PackResponse",
        "result.tag": "{urn:shop}box"
      }
    }
  ]
}
