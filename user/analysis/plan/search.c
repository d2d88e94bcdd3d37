// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "analysis/plan/choice.h"
#include "analysis/plan/curve.h"
#include "analysis/plan/search.h"
#include "analysis/plan/solver.h"
#include "base/memory.h"
#include "base/parallel.h"

#define USUAL_BUDGET 150000000
/* A model that outgrows the host's own caches runs about three times slower. */
#define LARGE_LLC_LINES 65536
#define LARGE_LLC_BUDGET 50000000
#define USUAL_PASSES 6 /* over the whole workload, if that is more */
#define KEPT_ACCESSES (16 << 20) /* of all cores together */
#define CURVE_BYTES (256 << 20) /* for those that are measured at once */
#define SOLVER_WORK 3000000000
#define MOST_ROUNDS 500
#define CURVE_PROGRESS 0.2

struct search {
	struct space *space;
	const struct llc_config *config;
	const struct workload *workloads;
	struct plan_effort *effort;
	struct program *programs;
	struct curve *curves;
	const uint32_t *batch; /* the options being simulated */
	uint64_t rounds_left;
};

static void report(const struct search *search, double share)
{
	if (search->space->request->progress)
		search->space->request->progress(share);
}

static uint64_t saturating_sum(uint64_t a, uint64_t b)
{
	return a > INT64_MAX - b ? INT64_MAX : a + b;
}

static int load_core(void *context, size_t core, struct error *error)
{
	const struct search *search = context;
	struct program *program = &search->programs[core];

	if (program_load(program, &search->workloads[core], search->config->line_bytes,
			 KEPT_ACCESSES / search->config->cores, error))
		return -1;
	if (program->length && program->length <= search->config->warmup)
		return bad_input(
			error, "--warmup %s leaves core %u no access to count; give a smaller one",
			format_count(search->config->warmup).text,
			search->space->machine->cores.cpu[core]);
	return 0;
}

static uint64_t work_of(const struct search *search, size_t option)
{
	return group_work(search->config, search->programs, option_group(search->space, option),
			  shape_size(search->space, option));
}

static int simulate_option(void *context, size_t index, struct error *error)
{
	const struct search *search = context;
	const struct plan_effort *effort = search->effort;
	const struct space *space = search->space;
	uint32_t option = search->batch[index];
	double work = (double)work_of(search, option);
	struct tally tally;

	if (group_simulate(search->config, search->programs, option_group(space, option),
			   shape_size(space, option), &tally, error))
		return -1;
	space->options[option].cost = tally.cost;
	space->options[option].state = OPTION_SIMULATED;
	report(search, effort->exhaustive ? work / (double)effort->needed :
					    work / (double)effort->budget * (1 - CURVE_PROGRESS));
	return 0;
}

static int simulate_batch(struct search *search, const uint32_t *options, size_t count,
			  struct error *error)
{
	for (size_t i = 0; i < count; i++)
		search->effort->spent =
			saturating_sum(search->effort->spent, work_of(search, options[i]));
	search->effort->simulated += count;
	search->batch = options;
	return parallel_for(count, usable_cpu_count(), simulate_option, search, error);
}

static int simulate_all(struct search *search, struct error *error)
{
	uint32_t *options = xcalloc(search->effort->options, sizeof(*options));
	size_t count = 0;
	int failed;

	for (uint32_t option = 0; option < search->space->option_count; option++) {
		if (search->space->options[option].state == OPTION_GUESSED)
			options[count++] = option;
	}
	failed = simulate_batch(search, options, count, error);
	free(options);
	return failed;
}

/* A guess is likely to be as far out as that of the most similar shape that was simulated. */
static void correct_guesses(const struct space *space, uint32_t simulated)
{
	const struct option *known = &space->options[simulated];
	struct option *options = &space->options[simulated - simulated % space->shapes];
	struct llc_geometry at = shape_steps(space, simulated);

	for (uint32_t shape = 0; shape < space->shapes; shape++) {
		struct llc_geometry steps = shape_steps(space, shape);
		double sets = log((double)steps.sets / at.sets),
		       ways = log((double)steps.ways / at.ways);
		double distance = fabs(sets + ways) + fabs(ways) / 2;
		struct option *option = &options[shape];

		if (option->state != OPTION_GUESSED || distance >= option->distance)
			continue;
		option->distance = distance;
		option->cost.misses = (option->guess.misses + 1) * (known->cost.misses + 1) /
					      (known->guess.misses + 1) -
				      1;
		option->cost.cycles = (option->guess.cycles + 1) * (known->cost.cycles + 1) /
					      (known->guess.cycles + 1) -
				      1;
		option->cost.misses = fmax(0, option->cost.misses);
	}
}

/*
 * Simulates what is still a guess in the best layout, until nothing in the best layout is, or the
 * search would pass @until. With @must, the first round happens whatever it costs.
 */
static int refine(struct search *search, const struct outlook *outlook, uint64_t until, bool must,
		  struct error *error)
{
	struct space *space = search->space;
	struct choice choice;

	for (; (must || search->rounds_left) && choice_pack(space, outlook, &choice);
	     must = false) {
		uint64_t spent = search->effort->spent;
		uint32_t guessed[LLC_MAX_CORES], count = 0;

		search->rounds_left -= search->rounds_left > 0;
		for (uint32_t part = 0; part < choice.count; part++) {
			if (space->options[choice.option[part]].state == OPTION_GUESSED) {
				guessed[count++] = choice.option[part];
				spent = saturating_sum(spent, work_of(search, choice.option[part]));
			}
		}
		if (!count || (spent > until && !must))
			break;
		if (simulate_batch(search, guessed, count, error))
			return -1;
		for (uint32_t i = 0; i < count; i++)
			correct_guesses(space, guessed[i]);
	}
	return 0;
}

static int measure_core(void *context, size_t core, struct error *error)
{
	const struct search *search = context;
	int failed = curve_measure(search->space, search->programs, (uint32_t)core,
				   &search->curves[core], error);

	report(search, CURVE_PROGRESS / search->config->cores);
	return failed;
}

/* A group hardly does better than its cores do when each has the whole LLC. */
static struct cost *group_floors(const struct search *search)
{
	const struct space *space = search->space;
	struct cost *floors = xcalloc(space->group_count, sizeof(*floors));

	for (uint32_t group = 0; group < space->group_count; group++) {
		for (uint32_t i = 0; i < space->groups[group].count; i++) {
			struct cost alone = search->curves[space->groups[group].core[i]].alone.cost;

			floors[group].misses += alone.misses;
			floors[group].cycles = fmax(floors[group].cycles, alone.cycles);
		}
	}
	return floors;
}

/* Takes the guesses as they are, and then with growing optimism while the budget lasts. */
static int simulate_favourites(struct search *search, struct error *error)
{
	static const double optimism[] = { 0, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5 };
	uint64_t threads = 1 + CURVE_BYTES / curve_bytes(search->space);
	uint64_t rounds = SOLVER_WORK / solve_work(search->space), budget = search->effort->budget;
	struct outlook outlook = { .private_only = true };
	struct cost *floors;
	int failed;

	if (parallel_for(search->config->cores,
			 threads < usable_cpu_count() ? (unsigned int)threads : usable_cpu_count(),
			 measure_core, search, error))
		return -1;
	guess_costs(search->space, search->curves);
	rounds = rounds < MOST_ROUNDS ? rounds : MOST_ROUNDS;
	rounds *= 1 + budget / USUAL_BUDGET / 2;
	search->rounds_left = rounds / 8;
	failed = refine(search, &outlook, budget / 8, true, error);
	floors = group_floors(search);
	search->rounds_left = rounds;
	for (size_t i = 0; i < ARRAY_SIZE(optimism) && !failed; i++) {
		outlook = (struct outlook){ .optimism = optimism[i], .floors = floors };
		failed = refine(search, &outlook, budget, !i, error);
	}
	free(floors);
	return failed;
}

static void size_up(const struct search *search)
{
	const struct space *space = search->space;
	struct plan_effort *effort = search->effort;
	bool large = search->config->llc.sets * search->config->llc.ways > LARGE_LLC_LINES;
	uint64_t usual = large ? LARGE_LLC_BUDGET : USUAL_BUDGET, passes = 0;

	*effort = (struct plan_effort){
		.set_steps = space->request->by == PLAN_BY_WAYS ? 1 : space->set_steps,
		.way_steps = space->request->by == PLAN_BY_SETS ? 1 : space->way_steps,
		.groups = space->group_count,
		.budget = space->request->budget,
	};
	for (size_t option = 0; option < space->option_count; option++) {
		if (space->options[option].state == OPTION_GUESSED) {
			effort->options++;
			effort->needed = saturating_sum(effort->needed, work_of(search, option));
		}
	}
	for (uint32_t core = 0; core < search->config->cores; core++)
		passes += search->programs[core].length * USUAL_PASSES;
	if (!effort->budget)
		effort->budget = passes > usual ? passes : usual;
	effort->exhaustive = effort->needed <= effort->budget;
}

int search_options(struct space *space, const struct workload *workloads,
		   struct plan_effort *effort, struct error *error)
{
	uint32_t cores = space->machine->config.cores;
	struct search search = {
		.space = space,
		.config = &space->machine->config,
		.workloads = workloads,
		.effort = effort,
		.programs = xcalloc(cores, sizeof(*search.programs)),
		.curves = xcalloc(cores, sizeof(*search.curves)),
	};
	int failed = parallel_for(cores, usable_cpu_count(), load_core, &search, error);

	if (!failed) {
		size_up(&search);
		failed = (effort->exhaustive ? simulate_all : simulate_favourites)(&search, error);
	}
	for (uint32_t core = 0; core < cores; core++) {
		free(search.programs[core].accesses);
		free(search.curves[core].misses);
	}
	free(search.programs);
	free(search.curves);
	return failed;
}
