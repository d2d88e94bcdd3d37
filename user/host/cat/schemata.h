/* SPDX-License-Identifier: GPL-2.0-only */
/* The L3 lines of a resctrl schemata file. */
#ifndef HOST_CAT_SCHEMATA_H
#define HOST_CAT_SCHEMATA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

#define MAX_DOMAINS 128

/* A mount with CDP has the last two in place of the first. */
enum l3_resource {
	L3_UNIFIED,
	L3_CODE,
	L3_DATA,
	L3_RESOURCES,
};

extern const char *const l3_resource_names[L3_RESOURCES];

struct way_mask {
	enum l3_resource resource;
	uint32_t domain; /* the id of an L3; ids may have gaps */
	uint64_t bits;
};

struct schemata {
	size_t count;
	struct way_mask masks[2 * MAX_DOMAINS];
};

/* Passes over other resources, and a group that is being pseudo-locked. */
int schemata_parse(const char *text, struct schemata *schemata, struct error *error);

/* As the kernel takes it, from malloc. */
char *schemata_text(const struct schemata *schemata);

/* NULL if it has none. */
const struct way_mask *schemata_find(const struct schemata *schemata, enum l3_resource resource,
				     uint32_t domain);

/* The bits of a domain in any resource. */
uint64_t schemata_bits(const struct schemata *schemata, uint32_t domain);

#endif
