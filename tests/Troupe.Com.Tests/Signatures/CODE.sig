{ "name": "CODE", "connector": "com", "operations": [
  { "name": "SWAP", "parameters": [
    { "name": "A", "type": "int", "direction": "inout", "properties": { "variant": "true" } }, { "name": "B", "type": "any", "direction": "out" }] },
  { "name": "ALL", "literalName": "Rows", "parameters": [{ "name": "SELF", "type": "handle" }],
    "result": { "kind": "entity", "name": "DISH", "fields": [{ "name": "NR", "type": "long" }, { "name": "DISH_NAME", "type": "text?" }] } },
  { "name": "CURRENT", "literalName": "Rows", "parameters": [{ "name": "SELF", "type": "handle" }],
    "result": { "kind": "occurrence", "name": "DISH", "fields": [{ "name": "NR", "type": "long" }, { "name": "DISH_NAME", "type": "text?" }] } },
  { "name": "KINDS", "properties": { "result": "out" }, "parameters": [{ "name": "NAMES", "type": "text", "direction": "out" },
    { "name": "A", "type": "text" }, { "name": "B", "type": "boolean" }, { "name": "C", "type": "int" }, { "name": "D", "type": "double" }, { "name": "E", "type": "date" }, { "name": "F", "type": "bytes" }] }] }
