/* SPDX-License-Identifier: GPL-2.0-only */
/* The cheapest way to fit options into the LLC, given a price for each. */
#ifndef ANALYSIS_PLAN_SOLVER_H
#define ANALYSIS_PLAN_SOLVER_H

#include "analysis/plan/space.h"

enum pricing {
	PRICE_SUM,
	PRICE_MAX
};

/* An option that may not be chosen costs INFINITY, and so does the answer if no layout is left. */
double solve(const struct space *space, const double *prices, enum pricing pricing,
	     struct choice *choice);

/* About how many steps one call takes. */
uint64_t solve_work(const struct space *space);

/* limits.c: fails with the least limit that would do, unless some layout meets them all. */
int check_limits_can_be_met(const struct space *space, struct error *error);

#endif
