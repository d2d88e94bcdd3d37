// SPDX-License-Identifier: GPL-2.0-only
/* Whether any layout meets the limits and, if not, what would. Nothing is simulated for this. */
#include <inttypes.h>
#include <math.h>

#include "analysis/plan/solver.h"
#include "base/memory.h"

/* The layout whose highest bound over a limit is least, with the fewest cores over. */
static void nearest_miss(const struct space *space, struct choice *choice)
{
	double *prices = xcalloc(space->option_count, sizeof(*prices)), least;

	for (size_t i = 0; i < space->option_count; i++) {
		const struct option *option = &space->options[i];

		prices[i] =
			option->state == OPTION_UNWANTED ? INFINITY : (double)option->bound_over;
	}
	least = solve(space, prices, PRICE_MAX, choice);
	for (size_t i = 0; i < space->option_count; i++)
		prices[i] = prices[i] > least ? INFINITY : (double)space->options[i].cores_over;
	if (least > 0)
		solve(space, prices, PRICE_SUM, choice);
	free(prices);
}

struct shortfall {
	uint64_t bound; /* the highest */
	uint32_t core; /* the first that has it */
	const char *reason; /* why it has none */
	bool over[LLC_MAX_CORES];
};

static void add_shortfall(const struct space *space, uint32_t option, struct shortfall *shortfall)
{
	const struct group *group = option_group(space, option);
	struct llc_config config;

	group_config(&space->machine->config, group, shape_size(space, option), &config);
	for (uint32_t i = 0; i < group->count; i++) {
		uint32_t core = group->core[i];
		uint64_t bound = bound_over_limit(space, &config, core);

		shortfall->over[core] = bound > 0;
		if (bound > shortfall->bound ||
		    (bound == shortfall->bound && core < shortfall->core)) {
			shortfall->bound = bound;
			shortfall->core = core;
			shortfall->reason = safe_bound_for(&config, core).reason;
		}
	}
}

static int explain(const struct space *space, const struct shortfall *shortfall,
		   struct error *error)
{
	const struct cpulist *names = &space->machine->cores;
	struct cpulist over = { 0 };
	char *fix, *list;

	for (uint32_t core = 0; core < names->count; core++) {
		if (shortfall->over[core])
			over.cpu[over.count++] = names->cpu[core];
	}
	list = cpulist_text(&over);
	if (shortfall->reason)
		fix = xasprintf(
			"no value would do, since %s; change the machine, or write none for core%s %s",
			shortfall->reason, over.count > 1 ? "s" : "", list);
	else
		fix = xasprintf("the least that would do is %" PRIu64 " cycles, on core%s %s",
				shortfall->bound, over.count > 1 ? "s" : "", list);
	error_set(error, EXIT_CHECK_FAILED,
		  "no layout meets --max-latency %" PRIu64 " on core %u; %s",
		  space->request->limits[shortfall->core], names->cpu[shortfall->core], fix);
	free(fix);
	free(list);
	return -1;
}

int check_limits_can_be_met(const struct space *space, struct error *error)
{
	struct shortfall shortfall = { 0 };
	struct choice choice;

	nearest_miss(space, &choice);
	for (uint32_t part = 0; part < choice.count; part++)
		add_shortfall(space, choice.option[part], &shortfall);
	return shortfall.bound ? explain(space, &shortfall, error) : 0;
}
