/* SPDX-License-Identifier: GPL-2.0-only */
/* Fits partitions, which are rectangles of sets and ways, into the LLC. */
#ifndef MACHINE_PACKING_H
#define MACHINE_PACKING_H

#include "model/config.h"

enum packing {
	PACKED,
	PACKING_IMPOSSIBLE,
	PACKING_NOT_FOUND, /* the problem is NP-hard, and the search gives up within a second */
};

/* Sets first_set and first_way. Partitions of whole ways lie in the order given, from way 0. */
enum packing pack_partitions(struct llc_partition *partitions, uint32_t count,
			     struct llc_geometry llc);

#endif
