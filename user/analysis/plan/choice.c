// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "analysis/plan/choice.h"
#include "analysis/plan/solver.h"
#include "base/memory.h"

static bool is_allowed(const struct space *space, const struct outlook *outlook, size_t option)
{
	if (space->options[option].state <
	    (outlook->simulated_only ? OPTION_SIMULATED : OPTION_GUESSED))
		return false;
	if (outlook->private_only && option_group(space, option)->count > 1)
		return false;
	return option - outlook->banned_from >= outlook->banned_count;
}

static struct cost hoped_for(const struct space *space, const struct outlook *outlook,
			     size_t option)
{
	struct cost cost = space->options[option].cost;

	if (outlook->floors && space->options[option].state == OPTION_GUESSED) {
		struct cost floor = outlook->floors[option / space->shapes];

		cost.misses -= outlook->optimism * fmax(0, cost.misses - floor.misses);
		cost.cycles -= outlook->optimism * fmax(0, cost.cycles - floor.cycles);
	}
	return (struct cost){ round(cost.misses), round(cost.cycles) };
}

/* Under one miss for a whole layout. It prefers less sharing, and then roomy, even sizes. */
static double tie_break(const struct space *space, size_t option)
{
	double sharers = option_group(space, option)->count, cores = space->machine->config.cores;
	struct llc_geometry steps = shape_steps(space, option);
	double crowding = sharers * sharers / (cores * cores) / (steps.sets * steps.ways);

	return (sharers * (sharers - 1) + crowding) / (2 * cores * cores);
}

/* For time, the fewest misses among the layouts that finish soonest. */
bool choice_find(const struct space *space, const struct outlook *outlook, struct choice *choice)
{
	double *prices = xcalloc(space->option_count, sizeof(*prices)), deadline = INFINITY;
	bool found;

	for (size_t i = 0; i < space->option_count; i++)
		prices[i] = is_allowed(space, outlook, i) ? hoped_for(space, outlook, i).cycles :
							    INFINITY;
	if (space->request->objective == PLAN_TIME)
		deadline = solve(space, prices, PRICE_MAX, choice);
	for (size_t i = 0; i < space->option_count; i++) {
		if (isinf(prices[i]) || prices[i] > deadline)
			prices[i] = INFINITY;
		else
			prices[i] = hoped_for(space, outlook, i).misses + tie_break(space, i);
	}
	found = !isinf(solve(space, prices, PRICE_SUM, choice));
	free(prices);
	return found;
}

static bool is_accepted(const struct space *space, const struct choice *choice)
{
	char *text = choice_layout(space, choice);
	struct layout layout;
	struct error ignored;
	bool accepted = !layout_parse(text, space->machine, &layout, &ignored);

	layout_free(&layout);
	free(text);
	return accepted;
}

bool choice_pack(struct space *space, const struct outlook *outlook, struct choice *choice)
{
	while (choice_find(space, outlook, choice)) {
		bool by_ways = space->request->by == PLAN_BY_WAYS || space->room_sets == 1;
		uint32_t *room = by_ways ? &space->room_ways : &space->room_sets;

		if (is_accepted(space, choice))
			return true;
		if (*room == 1)
			break;
		*room -= (*room + 15) / 16;
		space->complete = false;
	}
	return false;
}

struct cost choice_cost(const struct space *space, const struct choice *choice)
{
	struct cost total = { 0, 0 };

	for (uint32_t part = 0; part < choice->count; part++) {
		struct cost cost = space->options[choice->option[part]].cost;

		total.misses += cost.misses;
		total.cycles = fmax(total.cycles, cost.cycles);
	}
	return total;
}

int cost_compare(enum plan_objective objective, struct cost one, struct cost other)
{
	if (objective == PLAN_TIME && one.cycles != other.cycles)
		return one.cycles < other.cycles ? -1 : 1;
	return (one.misses > other.misses) - (one.misses < other.misses);
}
