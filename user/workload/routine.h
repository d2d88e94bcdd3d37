/* SPDX-License-Identifier: GPL-2.0-only */
/* A workload that is spelled out, as the search for a worst case builds it. */
#ifndef WORKLOAD_ROUTINE_H
#define WORKLOAD_ROUTINE_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Loads of one address. A core has no other way to wait than to hit on a line again and again. */
struct burst {
	uint64_t address, count;
};

/* Starts zeroed, as an idle core. */
struct routine {
	struct burst *bursts;
	size_t count;
	uint64_t accesses;
};

struct routine_cursor {
	size_t burst;
	uint64_t made; /* of that burst */
};

void routine_add(struct routine *routine, uint64_t address, uint64_t count);
void routine_free(struct routine *routine);

size_t routine_read(const struct routine *routine, struct routine_cursor *cursor,
		    uint64_t *accesses, size_t most);
void routine_write_din(const struct routine *routine, FILE *out);

#endif
