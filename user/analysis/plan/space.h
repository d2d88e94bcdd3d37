/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a plan may choose from. Partitions share no state and a TDM slot is never lent, so what a
 * group of cores costs in a partition does not depend on the rest of the layout.
 */
#ifndef ANALYSIS_PLAN_SPACE_H
#define ANALYSIS_PLAN_SPACE_H

#include "analysis/plan/plan.h"

/* Two groups that make up a larger one. */
struct split {
	uint32_t one, other;
};

/* Cores that may share a partition, or an area that is cut further. */
struct group {
	uint32_t count;
	uint8_t core[LLC_MAX_CORES];
	struct split *splits;
	size_t split_count;
};

struct cost {
	double misses, cycles; /* the sum, and the latest finish */
};

enum option_state {
	OPTION_UNWANTED, /* not a shape that was asked for, or one that leaves the others no room */
	OPTION_TOO_SLOW, /* a bound passes its limit */
	OPTION_GUESSED,
	OPTION_SIMULATED,
};

/* A group in a partition of one shape. */
struct option {
	enum option_state state;
	uint32_t cores_over; /* their limits */
	uint64_t bound_over; /* the highest of their bounds; PLAN_NO_LIMIT if one has none */
	struct cost guess; /* from the miss curves alone */
	struct cost cost; /* as simulated, or the guess corrected by the nearest that was */
	double distance; /* to that one */
};

/*
 * The LLC is a grid of steps. Shapes are numbered by set steps and then way steps, each from 1, and
 * options by group and then shape.
 */
struct space {
	const struct machine *machine;
	const struct plan_request *request;
	uint32_t set_steps, way_steps, shapes;
	uint32_t room_sets, room_ways; /* the steps that layouts may use; see choice_pack() */
	struct group *groups; /* parts come before wholes, so the last has every core */
	uint32_t group_count;
	struct option *options;
	size_t option_count;
	bool complete; /* it holds every layout that fits */
};

/* A layout, as one option for each partition. */
struct choice {
	uint32_t count;
	uint32_t option[LLC_MAX_CORES];
};

void space_init(struct space *space, const struct machine *machine,
		const struct plan_request *request);
void space_free(struct space *space);

/* groups.c. @most_parts is how many partitions the LLC can hold. Returns whether none is left out. */
bool space_add_groups(struct space *space, uint32_t most_parts);

static inline uint32_t shape_at(const struct space *space, uint32_t sets, uint32_t ways)
{
	return (sets - 1) * space->way_steps + ways - 1;
}

static inline struct llc_geometry shape_steps(const struct space *space, size_t shape_or_option)
{
	uint32_t shape = (uint32_t)(shape_or_option % space->shapes);

	return (struct llc_geometry){ shape / space->way_steps + 1, shape % space->way_steps + 1 };
}

static inline const struct group *option_group(const struct space *space, size_t option)
{
	return &space->groups[option / space->shapes];
}

struct llc_geometry shape_size(const struct space *space, size_t shape_or_option);

/* The group is partition 0, and any other cores lie in one line outside the LLC. */
void group_config(const struct llc_config *machine, const struct group *group,
		  struct llc_geometry size, struct llc_config *config);

/* The bound that @core has in partition 0, if that passes its limit; else 0. */
uint64_t bound_over_limit(const struct space *space, const struct llc_config *config,
			  uint32_t core);

/* For --partition, from malloc. */
char *choice_layout(const struct space *space, const struct choice *choice);

#endif
