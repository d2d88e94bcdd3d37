#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#SBATCH --job-name=llcbench-sweep
#SBATCH --array=1-16
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --requeue
#
# One shard of a sweep for each task of a Slurm job array, in a folder that all nodes share:
#
#   job=$(sbatch --parsable examples/sweep-slurm.sh --range 1K..64K --seed 1..100)
#   sbatch --dependency="afterok:${job%%;*}" \
#	--wrap 'llcbench sweep --merge shards/*.json --output sweep.csv'
#
# A task that is preempted or runs out of time resumes when it runs again. To repeat only some,
# say how many shards there are: SHARDS=16 sbatch --array=3,7 examples/sweep-slurm.sh ...
set -euo pipefail

shard=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch}
count=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

mkdir -p shards
exec "${LLCBENCH:-llcbench}" sweep "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$shard/$count" --output "shards/$shard-of-$count.json"
