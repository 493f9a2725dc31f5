"""Reads the pictures that the program writes."""

import struct
import zlib
from pathlib import Path

import numpy as np


def read_png(name):
    data = Path(name).read_bytes()
    width, height, depth, colours = struct.unpack(">IIBB", data[16:26])
    assert (depth, colours) == (8, 2)
    at, packed = 8, b""
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        packed += data[at + 8 : at + 8 + size] if kind == b"IDAT" else b""
        at += size + 12
    lines = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(height, -1)
    image = np.zeros((height + 1, width + 1, 3), int)
    deltas = lines[:, 1:].reshape(height, width, 3)
    # A pixel depends on those above it and to its left, so a whole diagonal is decoded at once.
    for diagonal in range(height + width - 1):
        y = np.arange(max(0, diagonal - width + 1), min(height, diagonal + 1))
        x = diagonal - y
        near = np.array([image[y + 1, x], image[y, x + 1], image[y, x]])
        paeth = np.choose(abs(near[0] + near[1] - near[2] - near).argmin(axis=0), near)
        guess = np.choose(lines[y, :1], [0, near[0], near[1], (near[0] + near[1]) // 2, paeth])
        image[y + 1, x + 1] = (deltas[y, x] + guess) % 256
    return image[1:, 1:]
