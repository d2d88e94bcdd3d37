// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "analysis/plan/space.h"
#include "base/memory.h"

/* Up to these, every rectangle is a shape. */
#define SMALL_LINES 512
#define SMALL_SETS 64
#define USUAL_STEPS 32
#define MOST_CORES_CHECKED 8

/* Four rectangles can only be cut apart, or turn about a centre; more have other patterns. */
#define MOST_CORES_FOR_ALL_PATTERNS 4

static uint32_t smaller(uint32_t a, uint32_t b)
{
	return a < b ? a : b;
}

/* Even by ways the grid has both sides, since a group's cores share less than whole ways. */
static void choose_steps(struct space *space)
{
	const struct llc_config *config = &space->machine->config;
	enum plan_shapes by = space->request->by;
	struct llc_geometry llc = config->llc;
	uint32_t sets = USUAL_STEPS, parts_per_step;

	if (llc.sets <= SMALL_SETS && llc.sets * llc.ways <= SMALL_LINES) {
		space->set_steps = llc.sets;
		space->way_steps = llc.ways;
		return;
	}
	space->way_steps = by == PLAN_BY_WAYS ? llc.ways : smaller(llc.ways, USUAL_STEPS);
	while (sets * space->way_steps > SMALL_LINES && by != PLAN_BY_SETS)
		sets /= 2;
	parts_per_step = by == PLAN_BY_SETS ? 1 : space->way_steps;
	while (sets * parts_per_step < config->cores && by != PLAN_BY_WAYS)
		sets *= 2;
	space->set_steps = smaller(llc.sets, sets);
}

/* Rounds down, so that shapes which fit in steps fit in sets and ways. */
struct llc_geometry shape_size(const struct space *space, size_t shape_or_option)
{
	struct llc_geometry steps = shape_steps(space, shape_or_option);
	struct llc_geometry llc = space->machine->config.llc;

	return (struct llc_geometry){ (uint32_t)((uint64_t)llc.sets * steps.sets /
						 space->set_steps),
				      llc.ways * steps.ways / space->way_steps };
}

static uint32_t sharing_for(uint32_t cores)
{
	return cores > 1 ? LLC_SEQUENCED : LLC_PRIVATE;
}

void group_config(const struct llc_config *machine, const struct group *group,
		  struct llc_geometry size, struct llc_config *config)
{
	uint32_t others = machine->cores - group->count;

	*config = *machine;
	config->partitions = others ? 2 : 1;
	config->partition[0] = (struct llc_partition){ .sharing = sharing_for(group->count),
						       .sets = size.sets,
						       .ways = size.ways };
	if (others)
		config->partition[1] =
			(struct llc_partition){ sharing_for(others), 1, 1, config->llc.sets++, 0 };
	memset(config->partition_of, 1, config->cores);
	for (uint32_t i = 0; i < group->count; i++)
		config->partition_of[group->core[i]] = 0;
}

uint64_t bound_over_limit(const struct space *space, const struct llc_config *config, uint32_t core)
{
	uint64_t limit = space->request->limits[core];
	struct safe_bound bound;

	if (limit == PLAN_NO_LIMIT)
		return 0;
	bound = safe_bound_for(config, core);
	if (bound.reason)
		return PLAN_NO_LIMIT;
	return bound.latency > limit ? bound.latency : 0;
}

static bool is_wanted(const struct space *space, size_t option)
{
	struct llc_geometry steps = shape_steps(space, option);
	bool all_sets = steps.sets == space->set_steps, all_ways = steps.ways == space->way_steps;

	if (all_sets && all_ways)
		return option_group(space, option)->count == space->machine->config.cores;
	return space->request->by == PLAN_BY_ANY ||
	       (space->request->by == PLAN_BY_WAYS ? all_sets : all_ways);
}

/*
 * A large group's bounds are slow to work out, so its first core, which has the lowest limit, speaks for all, and a shape for
 * those with more sets. plan_choose() checks every core of the layout in the end.
 */
static void check_limits(const struct space *space, size_t index)
{
	const struct group *group = option_group(space, index);
	struct option *option = &space->options[index];
	bool large = group->count > MOST_CORES_CHECKED;
	struct llc_config config;

	if (large && shape_steps(space, index).sets > 2 &&
	    is_wanted(space, index - space->way_steps)) {
		*option = space->options[index - space->way_steps];
		return;
	}
	group_config(&space->machine->config, group, shape_size(space, index), &config);
	for (uint32_t i = 0; i < (large ? 1 : group->count); i++) {
		uint64_t bound = bound_over_limit(space, &config, group->core[i]);

		option->cores_over += bound > 0;
		option->bound_over = bound > option->bound_over ? bound : option->bound_over;
	}
	option->state = option->cores_over ? OPTION_TOO_SLOW : OPTION_GUESSED;
	option->distance = INFINITY;
}

void space_init(struct space *space, const struct machine *machine,
		const struct plan_request *request)
{
	const struct llc_config *config = &machine->config;
	uint32_t sets, ways;
	bool every_size, every_pattern;

	*space = (struct space){ .machine = machine, .request = request };
	choose_steps(space);
	space->shapes = space->set_steps * space->way_steps;
	space->room_sets = space->set_steps;
	space->room_ways = space->way_steps;
	sets = request->by == PLAN_BY_WAYS ? 1 : space->set_steps;
	ways = request->by == PLAN_BY_SETS ? 1 : space->way_steps;
	every_size = (request->by == PLAN_BY_WAYS || sets == config->llc.sets) &&
		     (request->by == PLAN_BY_SETS || ways == config->llc.ways);
	every_pattern = sets == 1 || ways == 1 || config->cores <= MOST_CORES_FOR_ALL_PATTERNS;
	space->complete = space_add_groups(space, sets * ways) && every_size && every_pattern;
	space->option_count = (size_t)space->group_count * space->shapes;
	space->options = xcalloc(space->option_count, sizeof(*space->options));
	for (size_t option = 0; option < space->option_count; option++) {
		if (is_wanted(space, option))
			check_limits(space, option);
	}
}

void space_free(struct space *space)
{
	for (uint32_t group = 0; group < space->group_count; group++)
		free(space->groups[group].splits);
	free(space->groups);
	free(space->options);
}

static bool share_a_term(const struct space *space, uint32_t one, uint32_t other)
{
	return one == other ||
	       (one % space->shapes == other % space->shapes &&
		option_group(space, one)->count == 1 && option_group(space, other)->count == 1);
}

static void append_term(char **text, const struct space *space, uint32_t option,
			const struct cpulist *cores)
{
	struct llc_geometry size = shape_size(space, option);
	uint32_t sharers = option_group(space, option)->count;
	char *list = cpulist_text(cores);

	xappend(text, "%s%s(%u,%u", *text ? "+" : "", sharing_names[sharing_for(sharers)],
		size.sets, size.ways);
	if (sharers > 1)
		xappend(text, ",%u", sharers);
	if (cores->count == space->machine->config.cores)
		xappend(text, ")");
	else
		xappend(text, ")@%s", list);
	free(list);
}

/* Terms go by their first core, and private partitions of one shape share a term. */
char *choice_layout(const struct space *space, const struct choice *choice)
{
	const struct cpulist *names = &space->machine->cores;
	uint32_t option_of[LLC_MAX_CORES] = { 0 };
	bool written[LLC_MAX_CORES] = { false };
	struct cpulist cores;
	char *text = NULL;

	for (uint32_t part = 0; part < choice->count; part++) {
		const struct group *group = option_group(space, choice->option[part]);

		for (uint32_t i = 0; i < group->count; i++)
			option_of[group->core[i]] = choice->option[part];
	}
	for (uint32_t first = 0; first < names->count; first++) {
		if (written[first])
			continue;
		cores.count = 0;
		for (uint32_t core = first; core < names->count; core++) {
			if (share_a_term(space, option_of[first], option_of[core])) {
				written[core] = true;
				cores.cpu[cores.count++] = names->cpu[core];
			}
		}
		append_term(&text, space, option_of[first], &cores);
	}
	return text;
}
