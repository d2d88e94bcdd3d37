// SPDX-License-Identifier: GPL-2.0-only
/*
 * Guesses from miss curves. Under LRU, the cores of a group each keep what they used within one
 * common age, which is as long as the partition allows (Che's approximation). A core that finishes
 * leaves its share to the others. Capacity is counted in cells of the grid of shapes.
 */
#include <math.h>

#include "analysis/plan/curve.h"
#include "base/memory.h"

#define AGES 256
#define AGES_PER_DOUBLING 4
#define MOST_PHASES 8

struct demand {
	const struct curve *curve;
	double period; /* the cycles between its slots */
	double *misses; /* by cells, in the best shape that has no more */
	double cells[AGES]; /* that it fills, by age */
};

struct guesser {
	struct space *space;
	struct demand *demands;
	double l2_cells;
};

static uint32_t cells_of(const struct space *space, size_t shape)
{
	return shape_steps(space, shape).sets * shape_steps(space, shape).ways;
}

static double misses_in(const struct demand *demand, double cells)
{
	size_t whole = (size_t)cells;

	return demand->misses[whole] +
	       (demand->misses[whole + 1] - demand->misses[whole]) * (cells - (double)whole);
}

/*
 * Memory answers within the slot, so only recalls make a small partition slow. A miss that finds
 * every way held costs a period more, and a line that L2 would have kept costs a request.
 */
static double cycles_with(const struct demand *demand, double misses, double recall_chance)
{
	const struct tally *alone = &demand->curve->alone;
	double requests = (double)alone->requests;

	return alone->cost.cycles +
	       demand->period * (2 * fmax(0, misses - requests) +
				 recall_chance * (misses - fmin(misses, alone->cost.misses)));
}

static void set_capacity_curve(const struct space *space, struct demand *demand)
{
	const struct curve *curve = demand->curve;
	double *misses = demand->misses = xcalloc(space->shapes + 2, sizeof(*misses));

	for (uint32_t cells = 0; cells < space->shapes + 2; cells++)
		misses[cells] = fmax(curve->misses[0], (double)curve->alone.requests);
	for (uint32_t shape = 0; shape < space->shapes; shape++)
		misses[cells_of(space, shape)] =
			fmin(misses[cells_of(space, shape)], curve->misses[shape]);
	for (uint32_t cells = 1; cells < space->shapes + 2; cells++)
		misses[cells] = fmin(misses[cells], misses[cells - 1]);
}

/* Each further cell takes as long to fill as the misses at that size are rare. */
static void set_footprint(const struct space *space, struct demand *demand)
{
	double passes = 0, age = 0;
	uint32_t level = 0;

	for (uint32_t cells = 0; cells < space->shapes && demand->curve->accesses > 0; cells++) {
		double misses = misses_in(demand, cells + 0.5), older;

		passes += 1 / fmax(misses, 1);
		older = fmax(age, passes * cycles_with(demand, misses, 0));
		for (; level < AGES && exp2((double)level / AGES_PER_DOUBLING) < older; level++)
			demand->cells[level] = cells + (exp2((double)level / AGES_PER_DOUBLING) -
							age) / (older - age);
		age = older;
	}
	for (; level < AGES; level++)
		demand->cells[level] = space->shapes;
}

static double cells_at(const struct demand *const *running, uint32_t count, uint32_t level)
{
	double cells = 0;

	for (uint32_t i = 0; i < count; i++)
		cells += running[i]->cells[level];
	return cells;
}

static void share_out(const struct demand *const *running, uint32_t count, double cells,
		      double *shares)
{
	uint32_t level = 0;
	double below, above, part;

	for (uint32_t step = AGES / 2; step; step /= 2) {
		if (level + step < AGES - 1 && cells_at(running, count, level + step) < cells)
			level += step;
	}
	below = cells_at(running, count, level);
	above = cells_at(running, count, level + 1);
	part = above > below ? fmin(1, fmax(0, (cells - below) / (above - below))) : 0;
	for (uint32_t i = 0; i < count; i++)
		shares[i] =
			running[i]->cells[level] * (1 - part) + running[i]->cells[level + 1] * part;
}

struct sharers {
	uint32_t count; /* that still run */
	const struct demand *demand[LLC_MAX_CORES];
	double left[LLC_MAX_CORES]; /* the share of its accesses */
	double *misses[LLC_MAX_CORES];
};

/* Runs until a core finishes, or further if there are more cores than phases. */
static void run_phase(struct sharers *sharers, double cells, uint32_t phases_left)
{
	double shares[LLC_MAX_CORES], misses[LLC_MAX_CORES], cycles[LLC_MAX_CORES];
	double soonest = INFINITY, latest = 0, span;
	uint32_t count = sharers->count;

	share_out(sharers->demand, count, cells, shares);
	for (uint32_t i = 0; i < count; i++) {
		misses[i] = misses_in(sharers->demand[i], shares[i]);
		cycles[i] = cycles_with(sharers->demand[i], misses[i], 0);
		soonest = fmin(soonest, cycles[i] * sharers->left[i]);
		latest = fmax(latest, cycles[i] * sharers->left[i]);
	}
	span = count > phases_left ? fmax(soonest, latest / phases_left) : soonest;
	sharers->count = 0;
	for (uint32_t i = 0; i < count; i++) {
		bool ends = cycles[i] * sharers->left[i] <= span;
		double done = ends ? sharers->left[i] : span / cycles[i];

		*sharers->misses[i] += done * misses[i];
		if (ends)
			continue;
		sharers->demand[sharers->count] = sharers->demand[i];
		sharers->misses[sharers->count] = sharers->misses[i];
		sharers->left[sharers->count++] = sharers->left[i] - done;
	}
}

/* Each member's misses for want of capacity. */
static void share_capacity(const struct guesser *guesser, const struct group *group, uint32_t cells,
			   double *misses)
{
	struct sharers sharers;

	sharers.count = 0;
	for (uint32_t i = 0; i < group->count; i++) {
		const struct demand *demand = &guesser->demands[group->core[i]];

		misses[i] = group->count > 1 ? 0 : demand->misses[cells];
		if (group->count == 1 || !(demand->curve->accesses > 0))
			continue;
		sharers.demand[sharers.count] = demand;
		sharers.misses[sharers.count] = &misses[i];
		sharers.left[sharers.count++] = 1;
	}
	for (uint32_t phases = MOST_PHASES; sharers.count && phases; phases--)
		run_phase(&sharers, cells, phases);
}

/* Adds the conflict misses that each member would have alone in this shape. */
static struct cost guess_option(const struct guesser *guesser, size_t option,
				const double *capacity_misses)
{
	const struct space *space = guesser->space;
	const struct group *group = option_group(space, option);
	uint32_t cells = cells_of(space, option);
	double held = fmin(1, guesser->l2_cells * group->count / cells);
	double recall_chance = pow(held, shape_size(space, option).ways);
	struct cost cost = { 0, 0 };

	for (uint32_t i = 0; i < group->count; i++) {
		const struct demand *demand = &guesser->demands[group->core[i]];
		double misses = fmax(0, capacity_misses[i] - demand->misses[cells]) +
				demand->curve->misses[option % space->shapes];

		cost.misses += misses;
		cost.cycles = fmax(cost.cycles, cycles_with(demand, misses, recall_chance));
	}
	return cost;
}

static void guess_group(const struct guesser *guesser, uint32_t index)
{
	struct space *space = guesser->space;
	const struct group *group = &space->groups[index];
	double *by_cells = xcalloc((size_t)(space->shapes + 1) * group->count, sizeof(*by_cells));
	bool *known = xcalloc(space->shapes + 1, sizeof(*known));

	for (uint32_t shape = 0; shape < space->shapes; shape++) {
		size_t option = (size_t)index * space->shapes + shape;
		uint32_t cells = cells_of(space, shape);
		double *misses = by_cells + (size_t)cells * group->count;

		if (space->options[option].state != OPTION_GUESSED)
			continue;
		if (!known[cells])
			share_capacity(guesser, group, cells, misses);
		known[cells] = true;
		space->options[option].guess = guess_option(guesser, option, misses);
		space->options[option].cost = space->options[option].guess;
	}
	free(known);
	free(by_cells);
}

static double period_of(const struct llc_config *config, uint32_t core)
{
	double slots = 0;

	for (uint32_t turn = 0; turn < config->schedule_length; turn++)
		slots += config->schedule[turn] == core;
	return (double)config->schedule_length * config->slot_cycles / slots;
}

void guess_costs(struct space *space, const struct curve *curves)
{
	const struct llc_config *config = &space->machine->config;
	struct guesser guesser = { space, xcalloc(config->cores, sizeof(*guesser.demands)),
				   (double)config->l2.sets * config->l2.ways * space->shapes /
					   config->llc.sets / config->llc.ways };

	for (uint32_t core = 0; core < config->cores; core++) {
		struct demand *demand = &guesser.demands[core];

		demand->curve = &curves[core];
		demand->period = period_of(config, core);
		set_capacity_curve(space, demand);
		set_footprint(space, demand);
	}
	for (uint32_t group = 0; group < space->group_count; group++)
		guess_group(&guesser, group);
	for (uint32_t core = 0; core < config->cores; core++)
		free(guesser.demands[core].misses);
	free(guesser.demands);
}
