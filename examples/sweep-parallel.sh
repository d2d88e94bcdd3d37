#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Runs a sweep in shards with GNU parallel, and merges them. Run it again to resume.
#
#   examples/sweep-parallel.sh sweep.csv 8 --range 1K..64K --seed 1..10
#
# For other machines, which need llcbench and this folder under the same path:
#
#   PARALLEL='--sshlogin node1,node2 --workdir .' examples/sweep-parallel.sh ...
set -euo pipefail

if (($# < 2)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
	echo "usage: $0 OUTPUT SHARDS [SWEEP FLAG]..." >&2
	exit 2
fi
output=$1 count=$2
shift 2
llcbench=${LLCBENCH:-llcbench}
folder=$output.shards
mkdir -p -- "$folder"

# A shard's file appears only when it is whole. One that was cut short resumes from its journal.
shards=()
for ((i = 1; i <= count; i++)); do
	shards+=("$folder/$i-of-$count.json")
done

# Shards that other flags left here must not pass for this sweep's.
flags=$(printf '%q ' "$@")
finished=("$folder"/*.json)
if [[ -e ${finished[0]} && $(<"$folder/flags") != "$flags" ]]; then
	echo "$0: $folder holds shards of another sweep; delete it, or name another output" >&2
	exit 2
fi
echo "$flags" >"$folder/flags"

# One quoted command a line; parallel gives each a CPU, so each takes one thread.
for ((i = 1; i <= count; i++)); do
	if [[ ! -e ${shards[i - 1]} ]]; then
		printf '%q ' "$llcbench" sweep "$@" --jobs 1 --shard "$i/$count" --output "${shards[i - 1]}"
		echo
	fi
done | PARALLEL_SHELL=/bin/bash parallel --halt soon,fail=1

"$llcbench" sweep --merge --output "$output" -- "${shards[@]}"
rm -- "${shards[@]}" "$folder/flags"
rmdir -- "$folder"
