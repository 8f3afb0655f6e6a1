"""A minimal Spike2 writer, for files of any length."""

import struct

import numpy as np

PER_BLOCK = 8182


def write_smr(path, channels, rate_hz, scale=1.0, clock=(0, 0, 0, 0, 0, 0, 0)):
    """`channels` maps a name to int16 samples; a value is sample × scale / 6553.6 µV."""

    def pascal(text, size):
        return (bytes([len(text)]) + text.encode()).ljust(size, b"\0")

    position = 512 + 140 * 32 + 128
    with path.open("wb") as file:
        file.write(
            struct.pack(
                "<h10s8shhhihhhhhid",
                6,
                b"(C) CED 87",
                b"",
                1,
                1,
                1,
                position,
                32,
                0,
                0,
                0,
                0,
                0,
                1 / rate_hz,
            )
        )
        file.write(struct.pack("<6BH", *clock))
        for number, (name, samples) in enumerate(channels.items()):
            firsts = range(0, len(samples), PER_BLOCK)
            size = 20 + 2 * PER_BLOCK
            last = position + size * (len(firsts) - 1)
            file.seek(512 + 140 * number)
            file.write(
                struct.pack(
                    "<hiiiHhhhhh",
                    0,
                    -1,
                    position,
                    last,
                    len(firsts) % 2**16,
                    0,
                    0,
                    0,
                    size,
                    PER_BLOCK,
                )
            )
            file.write(
                struct.pack(
                    "<72siih10sfBb",
                    b"",
                    len(samples) - 1,
                    1,
                    number,
                    pascal(name, 10),
                    rate_hz,
                    1,
                    0,
                )
            )
            file.write(struct.pack("<ff6sh", scale, 0, pascal("uV", 6), 1))
            file.seek(position)
            for first in firsts:
                block = np.asarray(samples[first : first + PER_BLOCK], "<i2")
                following = position + size if position < last else -1
                file.write(
                    struct.pack(
                        "<iiiihh",
                        -1,
                        following,
                        first,
                        first + len(block) - 1,
                        number + 1,
                        len(block),
                    )
                )
                file.write(block.tobytes().ljust(2 * PER_BLOCK, b"\0"))
                position += size
