{ "name": "ASSIGNED", "properties": { "class": "No.Such", "context": "LOCAL" }, "operations": [{ "name": "COUNT", "result": "int" }] }
