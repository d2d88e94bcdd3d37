#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# sanitizers: address thread
source "$(dirname "$0")/../lib.sh"

SMALL=(--llc 8x8 --l2 2x2 --l1d none)
# Core 0 runs long, and needs the room that the others leave when they finish.
UNEVEN=("${SMALL[@]}" --cores '2,5,7' --range '3840,1K,1K' --accesses '3000,200,200')

plan() {
	run "$LLCBENCH" plan "$@" --format json
	expect_status 0
}

refused() {
	run "$LLCBENCH" plan "${@:2}"
	expect_refused "$1"
}

# expect_sim_agrees FLAG...: sim gives the last plan's counts on its chosen layout.
expect_sim_agrees() {
	local counts='[.runs[0].cores[] | del(.latency_limit)]' planned
	planned=$(json "$counts")
	run "$LLCBENCH" sim "$@" --partition "$(json '.runs[0].layout')" --format json
	expect_json "$counts" "$planned"
}

test_the_chosen_layout_goes_to_sim_as_it_is() {
	plan "${UNEVEN[@]}"
	expect_json '[.runs[0].role, .plan.search.method, .plan.search.optimal]' \
		'["chosen","exhaustive",true]'
	expect_json '.runs[0].layout | test("SS")'
	expect_stderr_empty
	expect_sim_agrees "${UNEVEN[@]}"
}

test_runners_up_are_ranked_and_the_gain_is_theirs() {
	plan "${UNEVEN[@]}"
	expect_json '[.runs[].role] | .[:2] + .[-1:]' '["chosen","runner-up","equal-split"]'
	expect_json '[.runs[] | [.cores[].llc_misses] | add] | . == sort'
	expect_json '[.runs[].layout] | length == (unique | length)'
	expect_json '([.runs[] | [.cores[].llc_misses] | add] | .[-1] - .[0]) == .plan.gain.llc_misses_saved'
	expect_json '.plan.gain | .baseline == "P(8,2)" and .share_saved > 0.5'
}

test_a_tight_limit_isolates_its_core() {
	plan "${UNEVEN[@]}" --max-latency none,350,5000
	expect_json '.runs[0].partitions[] | select(.cores | index(5)) | .kind' P
	expect_json '[.runs[0].cores[].latency_limit]' '[null,350,5000]'
	expect_json 'all(.runs[].cores[]; .latency_limit == null or .safe_bound <= .latency_limit)'
	plan "${UNEVEN[@]}" --max-latency 350
	expect_json '[.runs[].partitions[].kind] | unique' '["P"]'
}

test_time_and_misses_can_want_different_layouts() {
	local flags=(--llc 4x4 --l2 2x2 --l1d none --cores 0-1 --range '4K,896' --accesses 2000
		--max-latency 250)
	plan "${flags[@]}"
	cp "$STDOUT" misses.json
	plan "${flags[@]}" --objective time
	expect_json ".runs[0].cycles < $(json '.runs[0].cycles' misses.json)"
	expect_json "[.runs[0].cores[].llc_misses] | add > $(json '[.runs[0].cores[].llc_misses] | add' misses.json)"
}

test_the_equal_split_wins_a_tie() {
	plan "${SMALL[@]}" --range 256 --accesses 100 --by ways
	expect_json '[.runs[0].layout, .plan.gain.llc_misses_saved]' '["P(8,2)",0]'
	expect_json '.finding | test("that is the equal private split")'
}

test_a_limit_too_low_names_the_least_that_would_do() {
	echo earlier >out.json
	run "$LLCBENCH" plan --accesses 20G --max-latency 450,449,none,450 --output out.json
	expect_status 3
	expect_stderr '--max-latency 449 on core 1' 'the least that would do is 450 cycles, on core 1'
	expect_equal "$(<out.json)" earlier
}

test_the_least_limit_is_right_when_cores_must_share() {
	local cores flags least
	for cores in 5 11 40; do
		flags=(--llc 4x4 --cores "1-$cores" --by ways --accesses 20 --budget 1)
		run "$LLCBENCH" plan "${flags[@]}" --max-latency 1
		expect_status 3
		least=$(sed -E 's/.*would do is ([0-9]+) .*/\1/' "$STDERR")
		run "$LLCBENCH" plan "${flags[@]}" --max-latency $((least - 1))
		expect_status 3
		plan "${flags[@]}" --max-latency "$least"
		expect_json '[.runs[0].partitions[].cores | length] | max' $(((cores + 3) / 4))
	done
}

test_by_ways_gives_masks_that_match_the_layout() {
	plan --llc 4x11 --l2 1x1 --l1d none --cores 3,1 --pattern sequential --range 1536,1280 \
		--accesses 200 --by ways --max-latency 250
	expect_json '.runs[0].layout' 'P(4,6)@3+P(4,5)@1'
	expect_json '.plan.cat.pqos' "[\"pqos -e 'llc:1=0x3f;llc:2=0x7c0'\",\"pqos -a 'core:1=3;core:2=1'\"]"
	expect_json '.plan.cat.resctrl[-2:]' \
		'["echo \"L3:$domain=7c0\" > /sys/fs/resctrl/plan2/schemata","echo 1 > /sys/fs/resctrl/plan2/cpus_list"]'
	run "$LLCBENCH" plan "${UNEVEN[@]}" --by ways
	expect_stdout 'pqos -e' 'mkdir /sys/fs/resctrl/plan1' 'but not the latency bound' 'runner-up' \
		'Search: exhaustive' 'Against the equal'
}

test_a_pruned_search_says_so_and_repeats_itself() {
	local flags=(--cores 0-5 --llc 16x8 --range '6K,2K,1K,512,9K,256' --accesses 1000)
	plan "${flags[@]}" --budget 100k
	expect_json '.plan.search | .method == "pruned" and (.optimal | not) and .spent <= 100000'
	expect_json '.plan.gain.llc_misses_saved > 0'
	taskset -c "$(awk '/Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)" \
		"$LLCBENCH" plan "${flags[@]}" --budget 100k --format json >one-cpu.json
	expect_same_files "$STDOUT" one-cpu.json
	expect_sim_agrees "${flags[@]}"
}

test_many_cores_still_get_a_plan() {
	local cores
	for cores in 9 33 256; do
		plan --cores "1-$cores" --llc 8x8 --range 256 --accesses 20 --budget 1
		expect_json '[(.runs[0].cores | length), .plan.search.optimal]' "[$cores,false]"
	done
	expect_json '.plan | .gain == null and (.gain_reason | test("too few lines"))'
}

test_traces_may_be_piped_or_empty() {
	local vector=$DATA/vectors/victim-any
	: >idle.din
	plan "${SMALL[@]}" --trace - --trace idle.din --trace "$vector/core1.din" --budget 20k \
		< <(cat "$vector/core0.din")
	expect_json '[.runs[0].cores[].accesses]' '[600,0,600]'
	plan "${SMALL[@]}" --trace idle.din --budget 1
	expect_json '.plan.gain | [.share_saved, .speedup]' '[null,null]'
}

test_the_confirming_command_keeps_the_workload() {
	local command planned
	plan "${SMALL[@]}" --cores 0 --pattern conflict --range 640 --accesses 500 --output plan.json
	command=$(json '.plan.confirm' plan.json)
	planned=$(json '.runs[0].cores[0] | [.llc_misses, .cycles, .workload]' plan.json)
	run bash -c "\"\$LLCBENCH\" sim ${command#llcbench run } --format json"
	expect_json '.runs[0].cores[0] | [.llc_misses, .cycles, .workload]' "$planned"
}

test_bad_input_is_refused() {
	refused "'fast'" --max-latency fast
	refused '3 values for 4 cores' --max-latency 1,2,3
	refused 'leave the comma out' --cores 0-1 --max-latency 5,000
	refused 'use misses or time' --objective speed
	refused 'use any, ways or sets' --by colour
	refused '--budget' --budget 0
	refused 'leaves core 0 no access' --accesses 10 --warmup 10
	refused "no option '--partition'" --partition 'P(1,1)'
}
