"""The columns of dots of each letter in MicroPython's font."""

import json
import sys

import framebuf

glyphs = []
for letter in json.loads(sys.stdin.readline()):
    dots = bytearray(8)
    framebuf.FrameBuffer(dots, 8, 8, framebuf.MONO_VLSB).text(letter, 0, 0)
    glyphs.append(list(dots))
print(json.dumps(glyphs))
