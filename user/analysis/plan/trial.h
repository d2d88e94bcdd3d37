/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs one group of cores on the model, in a partition of one size, without the other cores. */
#ifndef ANALYSIS_PLAN_TRIAL_H
#define ANALYSIS_PLAN_TRIAL_H

#include "analysis/plan/space.h"

/* A core's workload, which a search goes through many times. */
struct program {
	const struct workload *workload;
	uint64_t length; /* in accesses, warm-up included */
	uint64_t
		*accesses; /* NULL if there are too many to keep; it is then read again each time */
};

struct tally {
	struct cost cost;
	uint64_t requests;
};

/* Reads a workload through, so a bad trace is found first. Keeps it if it has at most @most. */
int program_load(struct program *program, const struct workload *workload, uint32_t line_bytes,
		 uint64_t most, struct error *error);

/* @programs has one for each core of the machine. */
int group_simulate(const struct llc_config *machine, const struct program *programs,
		   const struct group *group, struct llc_geometry size, struct tally *tally,
		   struct error *error);

/* What that takes from the budget: its accesses, and some more for setting the model up. */
uint64_t group_work(const struct llc_config *machine, const struct program *programs,
		    const struct group *group, struct llc_geometry size);

#endif
