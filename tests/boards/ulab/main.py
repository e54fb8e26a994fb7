"""Recognises each clip in /clips with the float32 back end, and prints the results."""

import json
import os

import julet

recognizer = julet.Recognizer("/app.jlt", "float32", split=False)
for name in sorted(os.listdir("/clips")):
    if name.endswith(".raw"):
        recognizer.reset()
        with open("/clips/" + name, "rb") as file:
            recognizer.feed(file.read())
        print(json.dumps(recognizer.flush().to_dict()))
