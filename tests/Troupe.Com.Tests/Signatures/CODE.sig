{ "name": "CODE", "connector": "com", "operations": [
  { "name": "SWAP", "parameters": [
    { "name": "A", "type": "int", "direction": "inout", "properties": { "variant": "true" } }, { "name": "B", "type": "any", "direction": "out" }] },
  { "name": "KINDS", "properties": { "result": "out" }, "parameters": [{ "name": "NAMES", "type": "text", "direction": "out" },
    { "name": "A", "type": "text" }, { "name": "B", "type": "boolean" }, { "name": "C", "type": "int" }, { "name": "D", "type": "double" }, { "name": "E", "type": "date" }, { "name": "F", "type": "bytes" }] }] }
