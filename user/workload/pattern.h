/* SPDX-License-Identifier: GPL-2.0-only */
/* Synthetic accesses. */
#ifndef WORKLOAD_PATTERN_H
#define WORKLOAD_PATTERN_H

#include "workload/workload.h"

struct generator {
	struct workload workload;
	uint32_t line_bytes;
	uint64_t lines;
	uint64_t made;
	uint64_t position;
	uint64_t address_state, kind_state; /* apart, so that --writes moves no address */
};

void generator_init(struct generator *generator, const struct workload *workload,
		    uint32_t line_bytes);
size_t generator_read(struct generator *generator, uint64_t *accesses, size_t most);

#endif
