#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Prepares kernel images for the guest. The results are for QEMU alone."""

import argparse
import re
import struct
import subprocess
import sys
from pathlib import Path

# Offsets in the x86 boot protocol's set-up header.
SETUP_SECTORS = 0x1F1
PAYLOAD_EXTENT = 0x248
SECTOR_BYTES = 512
DECOMPRESSORS = {b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd"}

# The machine code of cache_alloc_hsw_probe(), which finds CAT on Haswell servers by writing a
# mask to a register and reading it back.
HASWELL_PROBE = re.compile(
    rb"\x90\x0c\x00\x00.{0,64}?"  # the number of IA32_L3_CBM_BASE
    rb"\x3d(?P<mask>\xff\xff\x0f\x00)\x0f\x85.{4,40}?"  # cmp $0xfffff, %eax; jne
    rb"\xc7\x05.{4}(?P<classes>\x04\x00\x00\x00)",  # movl $4, num_closid
    re.DOTALL,
)


def unpack(bzimage: bytes) -> bytes:
    """Returns the ELF kernel inside a bzImage."""
    offset, length = struct.unpack_from("<II", bzimage, PAYLOAD_EXTENT)
    start = (bzimage[SETUP_SECTORS] + 1) * SECTOR_BYTES + offset
    payload = bzimage[start : start + length - 4]  # the last word is the unpacked size
    tool = DECOMPRESSORS.get(payload[:4])
    if tool is None:
        sys.exit("the kernel is compressed with neither xz nor zstd")
    return subprocess.check_output([tool, "-dc"], input=payload)


def enable_cat(vmlinux: bytes, classes: int) -> bytes:
    """Makes the Haswell probe accept the zero that QEMU reads back, so that resctrl offers L3."""
    probes = list(HASWELL_PROBE.finditer(vmlinux))
    if len(probes) != 1:
        sys.exit(f"expected one CAT probe in this kernel, found {len(probes)}; try another kernel")
    patched = bytearray(vmlinux)
    struct.pack_into("<I", patched, probes[0].start("mask"), 0)
    struct.pack_into("<I", patched, probes[0].start("classes"), classes)
    return bytes(patched)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["unpack", "enable-cat"])
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    parser.add_argument("--classes", type=int, default=16)
    args = parser.parse_args()
    image = args.source.read_bytes()
    result = unpack(image) if args.action == "unpack" else enable_cat(image, args.classes)
    args.target.write_bytes(result)


if __name__ == "__main__":
    main()
