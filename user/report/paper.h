/* SPDX-License-Identifier: GPL-2.0-only */
/* Our figures beside the paper's. */
#ifndef REPORT_PAPER_H
#define REPORT_PAPER_H

#include "analysis/paper.h"

struct evaluation {
	struct result results[EXPERIMENTS]; /* the first has the command */
	struct headline headline;
};

/* paper_json.c: one document, with every run and the comparison. */
json_t *evaluation_json(const struct evaluation *evaluation);

/* paper_table.c: @root is that document. */
void evaluation_print(FILE *out, const struct evaluation *evaluation, const json_t *root);

static inline uint64_t latency_at(const struct result *result, size_t point,
				  enum llc_sharing sharing)
{
	const struct run *run = experiment_run(result, point, sharing);

	return run->outcomes[run->worst_core].counts.max_latency;
}

#endif
