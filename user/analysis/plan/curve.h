/* SPDX-License-Identifier: GPL-2.0-only */
/* Miss curves, and the guesses that are made from them. They only decide what is simulated. */
#ifndef ANALYSIS_PLAN_CURVE_H
#define ANALYSIS_PLAN_CURVE_H

#include "analysis/plan/trial.h"

struct curve {
	double accesses; /* after the warm-up */
	struct tally alone; /* simulated, with the whole LLC */
	double *misses; /* by shape, of a plain LRU cache; from malloc */
};

/* One pass over the program, and one simulation. */
int curve_measure(const struct space *space, const struct program *programs, uint32_t core,
		  struct curve *curve, struct error *error);

/* The memory that this takes while it runs. */
uint64_t curve_bytes(const struct space *space);

/* guess.c: sets the guess and the cost of every option that is to be guessed. */
void guess_costs(struct space *space, const struct curve *curves);

#endif
