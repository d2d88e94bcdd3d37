/* SPDX-License-Identifier: GPL-2.0-only */
/* The paper's three bounds on the latency of a request. */
#ifndef LLC_BOUNDS_H
#define LLC_BOUNDS_H

#include "config.h"

enum llc_formula {
	LLC_FORMULA_PRIVATE, /* (2N + 1) SW */
	LLC_FORMULA_SEQUENCED, /* (2(n-1)n + 1) N SW */
	LLC_FORMULA_BEST_EFFORT, /* ((m+1) 2(n-1) w (n-1) N + 1) SW */
	LLC_NO_FORMULA_SCHEDULE, /* the schedule is not 1S-TDM */
	LLC_NO_FORMULA_VICTIM, /* NSS with victim = any */
	LLC_NO_FORMULA_OVERFLOW, /* the figure is 2^63 cycles or more */
};

struct llc_bound {
	enum llc_formula formula;
	u64 cycles; /* 0 where no formula applies */
	u32 sharers; /* n */
	u32 ways; /* w */
	u32 held_lines; /* m: the most lines that the core can hold */
};

struct llc_bound llc_paper_bound(const struct llc_config *config, u32 core);

#endif
