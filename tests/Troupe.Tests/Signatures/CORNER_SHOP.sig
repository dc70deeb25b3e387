{
  "name": "CORNER_SHOP",
  "operations": [{ "name": "FILL", "parameters": [{ "name": "LENGTH", "type": "int" }], "result": "text" }]
}
