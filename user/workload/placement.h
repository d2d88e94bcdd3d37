/* SPDX-License-Identifier: GPL-2.0-only */
/* Where a workload's addresses lie in a real buffer. */
#ifndef WORKLOAD_PLACEMENT_H
#define WORKLOAD_PLACEMENT_H

#include <stdbool.h>

#include "workload/workload.h"

/*
 * A synthetic range lies in the buffer as it is. The pages of a trace, or of a conflict pattern
 * too wide for that, are packed in the order of first use, and keep their inner offsets.
 */
struct placement {
	uint64_t bytes; /* the buffer that this needs */
	uint64_t accesses; /* in the workload */
	uint64_t base;
	struct page_row *pages; /* a hash table, or NULL */
	uint64_t rows;
	bool folded; /* the pages passed PLACEMENT_MAX_PACKED, so some share a place */
};

#define PLACEMENT_MAX_PACKED (1ULL << 30)

/* Reads a trace through once, so a bad line is found before anything runs. */
int placement_plan(struct placement *placement, const struct workload *workload,
		   uint32_t line_bytes, struct error *error);

/* A multiple of 4, below `bytes`. */
uint64_t placement_offset(const struct placement *placement, uint64_t access);
void placement_free(struct placement *placement);

#endif
