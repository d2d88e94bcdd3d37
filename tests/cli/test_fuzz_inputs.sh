#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
source "$(dirname "$0")/../lib.sh"

# The seeds, and every input with which a fuzzer once found a fault.
replay() {
	run "$BUILD/tests/fuzz/fuzz_$1" "$ROOT/tests/fuzz/inputs/$1"/*
	expect_status 0
	expect_stdout "inputs/$1/"
}

for source in "$ROOT"/tests/fuzz/fuzz_*.c; do
	target=$(basename "$source" .c)
	eval "test_$target() { replay ${target#fuzz_}; }"
done
