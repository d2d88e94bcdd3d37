/* SPDX-License-Identifier: GPL-2.0-only */
/* This machine's resctrl, changed for one hardware pass and then restored. */
#ifndef HOST_CAT_GROUPS_H
#define HOST_CAT_GROUPS_H

#include "host/cat/journal.h"
#include "host/cat/masks.h"

struct cat_groups {
	int journal;
	struct resctrl resctrl; /* as it was found */
	struct cat_plan plan;
	struct cat_changes changes;
};

/* Call cat_groups_remove() afterwards in any case: a failure may leave some groups made. */
int cat_groups_create(struct cat_groups *groups, const struct llc_config *config,
		      const struct cpulist *cpus, bool isolate, struct error *error);

/* Moves the calling thread into its core's group. */
int cat_groups_enter(const struct cat_groups *groups, uint32_t core, struct error *error);

/* The bytes that a core's group holds in its L3. False if the kernel has no figure. */
bool cat_groups_occupancy(const struct cat_groups *groups, uint32_t core, uint64_t *bytes);

int cat_groups_remove(struct cat_groups *groups, struct error *error);

enum leftovers {
	LEFTOVERS_NONE,
	LEFTOVERS_IN_USE, /* by a run that is still going */
	LEFTOVERS_FOUND,
	LEFTOVERS_UNDONE,
};

/* Looks for the changes of a run that was killed, and undoes them if @undo. */
int cat_leftovers(bool undo, enum leftovers *leftovers, struct error *error);

#endif
