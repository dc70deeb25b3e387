{ "name": "SCRIPT", "connector": "com", "literalName": "MSScriptControl.ScriptControl", "properties": { "allow-classes": "No.Such" }, "operations": [
  { "name": "SET_LANGUAGE", "parameters": [{ "name": "NAME", "type": "text" }] },
  { "name": "ADD_CODE", "parameters": [{ "name": "CODE", "type": "text" }] },
  { "name": "ADD_OBJECT", "parameters": [{ "name": "NAME", "type": "text" }, { "name": "OBJECT", "type": "handle" }, { "name": "MEMBERS", "type": "any", "optional": true }] },
  { "name": "EVAL", "parameters": [{ "name": "TEXT", "type": "text" }], "result": "any" },
  { "name": "CODE_OBJECT", "result": { "kind": "handle", "name": "CODE" } },
  { "name": "NOTHING" }] }
