// SPDX-License-Identifier: GPL-2.0-only
/* The layouts that get a full simulation: the best, its rivals, and the equal private split. */
#include "analysis/plan/choice.h"
#include "analysis/plan/search.h"
#include "analysis/plan/solver.h"
#include "analysis/scenarios.h"
#include "base/memory.h"

#define MOST_BANS 8

const char *const plan_objective_names[] = { "misses", "time", NULL };
const char *const plan_shape_names[] = { "any", "ways", "sets", NULL };

struct rival {
	char *layout;
	struct cost cost;
};

struct rivals {
	size_t count;
	struct rival best_first[MOST_BANS];
};

/* Takes over @layout. Sets *@run to the run that has it, which may be an earlier one. */
static int add_run(struct result *result, char *layout, const struct run **run, struct error *error)
{
	size_t index = 0;
	int failed = 0;

	while (index < result->run_count && strcmp(result->runs[index]->layout.name, layout) != 0)
		index++;
	if (index == result->run_count)
		failed = result_add_run(result, result->scenarios[0], layout, error);
	if (!failed && run)
		*run = result->runs[index];
	free(layout);
	return failed;
}

/* Works on a copy of the space, since what it cannot pack should cost later calls no room. */
static bool find_rival(struct space space, const struct outlook *outlook, struct rival *rival)
{
	struct choice choice;

	if (!choice_pack(&space, outlook, &choice))
		return false;
	*rival = (struct rival){ choice_layout(&space, &choice), choice_cost(&space, &choice) };
	return true;
}

/* The best layout without one of the favourite's groups or, failing that, without its shape. */
static void add_rival(const struct space *space, uint32_t option, struct rivals *rivals)
{
	struct outlook regrouped = { .banned_from = option - option % space->shapes,
				     .banned_count = space->shapes };
	struct outlook reshaped = { .banned_from = option, .banned_count = 1 };
	size_t at = rivals->count;
	struct rival rival;

	if (!find_rival(*space, &regrouped, &rival) && !find_rival(*space, &reshaped, &rival))
		return;
	for (; at && cost_compare(space->request->objective, rival.cost,
				  rivals->best_first[at - 1].cost) < 0;
	     at--)
		rivals->best_first[at] = rivals->best_first[at - 1];
	rivals->best_first[at] = rival;
	rivals->count++;
}

/* The best private layout always runs, since it shows what sharing buys. */
static int add_runners_up(const struct space *space, const struct choice *favourite,
			  struct result *result, struct error *error)
{
	struct outlook no_sharing = { .simulated_only = true, .private_only = true };
	struct rivals rivals = { 0 };
	struct rival private;
	int failed = 0;

	if (find_rival(*space, &no_sharing, &private))
		failed = add_run(result, private.layout, NULL, error);
	for (uint32_t part = 0; part < favourite->count && part < MOST_BANS; part++)
		add_rival(space, favourite->option[part], &rivals);
	for (size_t i = 0; i < rivals.count; i++) {
		if (!failed && result->run_count <= PLAN_RUNNERS_UP)
			failed = add_run(result, rivals.best_first[i].layout, NULL, error);
		else
			free(rivals.best_first[i].layout);
	}
	return failed;
}

static int add_baseline(struct result *result, struct plan *plan, struct error *error)
{
	const struct llc_config *config = &result->machine.config;
	struct llc_geometry share = { config->llc.sets / config->cores, config->llc.ways };
	enum plan_shapes by = plan->request.by;

	if ((by != PLAN_BY_SETS || !share.sets) && equal_split(&result->machine, &share, error))
		return 0;
	plan->baseline_competes =
		by == PLAN_BY_ANY || (by == PLAN_BY_WAYS ? share.sets == config->llc.sets :
							   share.ways == config->llc.ways);
	return add_run(result, xasprintf("P(%u,%u)", share.sets, share.ways), &plan->gain.baseline,
		       error);
}

static int add_finalists(struct space *space, struct result *result, struct plan *plan,
			 struct error *error)
{
	struct outlook known = { .simulated_only = true };
	struct choice favourite;
	struct cost cost;

	if (!choice_pack(space, &known, &favourite))
		return run_failed(
			error,
			"none of the layouts that meet the limits could be packed into the LLC; try --by ways or --by sets, or fewer cores");
	cost = choice_cost(space, &favourite);
	plan->favourite_misses = (uint64_t)cost.misses;
	plan->favourite_cycles = (uint64_t)cost.cycles;
	plan->effort.optimal = plan->effort.exhaustive && space->complete;
	if (add_run(result, choice_layout(space, &favourite), &plan->favourite, error) ||
	    add_runners_up(space, &favourite, result, error))
		return -1;
	return add_baseline(result, plan, error);
}

/* A machine past the model's limits has no layout at all, and the smallest one says why. */
static int check_machine(const struct machine *machine, struct error *error)
{
	char *smallest = xasprintf("SS(1,1,%u)", machine->config.cores);
	struct layout layout;
	int failed = layout_parse(smallest, machine, &layout, error);

	layout_free(&layout);
	free(smallest);
	return failed;
}

int plan_search(struct result *result, struct plan *plan, struct error *error)
{
	struct space space;
	bool failed;

	if (check_machine(&result->machine, error))
		return -1;
	space_init(&space, &result->machine, &plan->request);
	failed = check_limits_can_be_met(&space, error) ||
		 search_options(&space, result->scenarios[0]->workloads, &plan->effort, error) ||
		 add_finalists(&space, result, plan, error);
	space_free(&space);
	return failed ? -1 : 0;
}
