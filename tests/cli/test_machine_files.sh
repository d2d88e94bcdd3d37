#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
source "$(dirname "$0")/../lib.sh"

readonly MACHINE='.machine | del(.name)'

machine() {
	run "$LLCBENCH" bound --format json --machine "$@"
}

test_the_paper_example_is_the_paper_machine() {
	machine paper
	local built_in
	built_in=$(json "$MACHINE")
	machine "$ROOT/examples/machines/paper.ini"
	expect_json "$MACHINE" "$built_in"
}

test_flags_override_a_file() {
	machine "$ROOT/examples/machines/workstation.ini" --l2 1024x4
	expect_json '.machine | [.llc.sets, .l2.sets, .victim, .slot]' '[8192,1024,"any",50]'
}

test_files_as_people_save_them_give_the_same_machine() {
	local clean file
	cp "$ROOT/examples/machines/workstation.ini" clean
	machine clean
	clean=$(json "$MACHINE")
	sed 's/$/\r/' clean | iconv -t UTF-16 >windows
	{ printf '\xef\xbb\xbf' && tr '[:lower:]' '[:upper:]' <clean; } >upper
	sed 's/^l/\tl/; s/ = /\t=/; s/x8$/x8 ; ways/' clean >indented
	{ echo 'Our lab workstation' && grep -v '^\[' clean | head -c -1; } >titled
	for file in windows upper indented titled; do
		machine "$file"
		expect_json "$MACHINE" "$clean"
	done
}

refused() {
	printf '%b\n' "$1" >bad.ini
	machine bad.ini
	expect_refused "${@:2}"
}

test_a_fault_is_named_with_its_line() {
	refused 'llc = 32x16\nreplacment = lru' bad.ini:2 replacment 'did you mean replacement'
	refused '\nllc = big' bad.ini:2 big
	refused 'slot = 5\nslot = 6' bad.ini:2 'line 1'
	refused 'slot = 5\nllc 32x16' bad.ini:2 'KEY = VALUE'
	refused '[cache]\nslot = 5' bad.ini:1 '[cache]'
	refused 'format = 2' bad.ini:1 'reads format 1'
	refused '# nothing' 'sets nothing'
	machine missing.ini
	expect_refused missing.ini
}
