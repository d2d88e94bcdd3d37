#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# sanitizers: address
source "$(dirname "$0")/../lib.sh"

TEST_TIMEOUT=120

setup() {
	require valgrind
}

test_the_programs_output_stays_out_of_the_trace() {
	run "$LLCBENCH" record --output echo.trace -- echo ' L 0,4 from the program'
	expect_status 0
	expect_stdout 'from the program'
	gzip -dc echo.trace >text
	expect_lacks text 'from the program'
	run "$LLCBENCH" sim --cores 0 --trace echo.trace --format json
	expect_json '.runs[0].cores[0].workload | .format == "lackey" and .records > 50000 and .skipped_lines == 0'
}

records() {
	grep -E '^(I| [LSM]) ' "$1"
}

test_skip_and_limit_cut_out_a_window() {
	run "$LLCBENCH" record --limit 3000 --output whole.txt -- yes
	expect_status 0
	run "$LLCBENCH" record --skip 1000 --limit 500 --output part.txt -- yes
	expect_equal "$(records whole.txt | wc -l)" 3000
	# Only the stack's addresses may differ between runs.
	records whole.txt | sed -n 1001,1500p | grep ^I >expected
	records part.txt | grep ^I >actual
	expect_same_files expected actual
}

test_a_trace_can_be_piped_into_sim() {
	run bash -c '"$0" record --limit 2000 --output - -- true | "$0" sim --cores 0 --trace - --format json' "$LLCBENCH"
	expect_json '[.runs[].cores[0].workload.records]' '[2000,2000,2000]'
}

test_a_failure_leaves_the_earlier_trace() {
	echo earlier >kept.trace
	run "$LLCBENCH" record --output kept.trace -- no-such-program
	expect_refused no-such-program
	run "$LLCBENCH" record --skip 1G --output kept.trace -- true
	expect_stderr --skip
	expect_equal "$(cat kept.trace)" earlier
	run "$LLCBENCH" record --output kept.trace
	expect_status 2
}

# cachegrind's last level does not recall lines, so ours is too large ever to do so.
test_private_misses_are_within_two_percent_of_cachegrinds() {
	local program=(gzip -c input) theirs ours
	head -c 12000 "$ROOT/LICENSE" >input
	valgrind --tool=cachegrind --cache-sim=yes --I1=4096,4,64 --D1=4096,4,64 --LL=8388608,16,64 \
		--cachegrind-out-file=counts "${program[@]}" >/dev/null 2>&1
	theirs=$(awk '/^summary:/ { print $3 + $6 + $9 }' counts)
	"$LLCBENCH" record --output gzip.trace -- "${program[@]}" >/dev/null 2>&1
	run "$LLCBENCH" sim --cores 0 --l1i 16x4 --l1d 16x4 --l2 8192x16 --llc 16384x16 \
		--partition 'P(16384,16)' --trace gzip.trace --format json
	ours=$(json '.runs[0].cores[0] | .accesses - .l1_hits')
	note "L1 misses: cachegrind $theirs, llcbench $ours"
	((theirs > 10000 && ours * 100 <= theirs * 102 && ours * 100 >= theirs * 98)) || fail "$ours against $theirs"
}
