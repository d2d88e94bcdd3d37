/* SPDX-License-Identifier: GPL-2.0-only */
/* What a machine's resctrl offers, and who uses it. Nothing here changes it. */
#ifndef HOST_CAT_RESCTRL_H
#define HOST_CAT_RESCTRL_H

#include "host/cat/schemata.h"
#include "host/obstacle.h"

#define RESCTRL "/sys/fs/resctrl"

struct l3_domain {
	uint32_t id;
	uint64_t in_use; /* by groups other than the default one */
	uint64_t exclusive; /* by exclusive or pseudo-locked groups, which nothing may overlap */
};

struct resctrl {
	bool cdp, sparse_masks, monitors_occupancy;
	uint32_t mask_bits, min_bits;
	uint64_t shareable; /* bits that devices fill too */
	uint32_t classes, groups; /* both with the default group */
	struct schemata default_group;
	size_t domain_count;
	struct l3_domain domains[2 * MAX_DOMAINS];
};

/* Has no cause if L3 allocation is mounted and this user may change it. */
struct obstacle resctrl_obstacle(const char *root);

/* Needs only that it is mounted. */
int resctrl_read(const char *root, struct resctrl *resctrl, struct error *error);
int resctrl_read_schemata(const char *root, const char *group, struct schemata *schemata,
			  struct error *error);

/* The domain of a CPU's L3, or NULL if the kernel does not tell. */
const struct l3_domain *resctrl_domain_of(const char *root, const struct resctrl *resctrl,
					  unsigned int cpu);

/* False if the kernel has no figure. */
bool resctrl_occupancy(const char *root, const char *group, uint32_t domain, uint64_t *bytes);

#endif
