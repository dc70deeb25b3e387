{ "name": "ONCE", "connector": "com", "stateless": true, "properties": { "CLASS": "{EE09B103-97E0-11CF-978F-00A02463E06F}", "CONTEXT": "INPROC" }, "operations": [
  { "name": "ADD", "parameters": [{ "name": "KEY", "type": "text" }, { "name": "ITEM", "type": "text" }] }, { "name": "COUNT" }] }
