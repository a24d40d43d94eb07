"""A plain second reader of packets, written from the format and sharing no code with it."""

import json
import re
import zlib
from base64 import b64decode

import numpy as np


def read(packet):
    header, body = zlib.decompress(packet).split(b"\n", 1)

    def array(entry):
        if "sums" not in entry:
            return entry
        numbers, at = [], entry["offset"]
        for _ in range(int(np.prod(entry["shape"]))):
            folded = shift = 0
            while True:
                byte, at = body[at], at + 1
                folded, shift = folded + (byte % 128 << shift), shift + 7
                if byte < 128:
                    break
            numbers.append(-(folded + 1) // 2 if folded % 2 else folded // 2)
        whole = np.array(numbers, dtype=np.int64).reshape(entry["shape"], order="F")
        for axis in entry["sums"]:
            whole = whole.cumsum(axis)
        return np.where(whole == 2**30, np.nan, whole * entry["step"])

    return json.loads(header, object_hook=array)


def packet_in(html):
    return b64decode(re.search(r'class="dx-packet">([^<]*)<', html)[1])
