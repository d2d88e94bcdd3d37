// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "analysis/worst/oracle.h"
#include "base/memory.h"

static bool starts_long_wait(const struct oracle *oracle, uint32_t state)
{
	const struct atlas *atlas = oracle->atlas;
	const struct graph *graph = &atlas->graph;
	uint32_t turn = graph_turn(graph, state), sender = atlas->rules.turns.core[turn];
	uint32_t renamed = abstract_renamed(&atlas->rules, sender);

	if (graph_waits(graph, state, sender))
		return false;
	for (uint32_t edge = graph->first_edge[state]; edge < graph->first_edge[state + 1];
	     edge++) {
		uint32_t next = graph->edges[edge];

		if (graph_waits(graph, next, renamed) &&
		    slots_in_steps(&atlas->rules.turns, turn,
				   atlas->steps[wait_node(graph, next, renamed)]) >= oracle->goal)
			return true;
	}
	return false;
}

/* States are numbered breadth first, so going backwards settles most of them in each pass. */
static bool relax(struct oracle *oracle)
{
	const struct graph *graph = &oracle->atlas->graph;
	bool changed = false;

	for (uint32_t state = graph->states; state--;) {
		for (uint32_t edge = graph->first_edge[state]; edge < graph->first_edge[state + 1];
		     edge++) {
			uint32_t distance = oracle->distance[graph->edges[edge]] + 1U;

			if (distance < oracle->distance[state]) {
				oracle->distance[state] = (uint16_t)distance;
				changed = true;
			}
		}
	}
	return changed;
}

bool oracle_aim(struct oracle *oracle, uint64_t goal, const struct budget *budget)
{
	uint32_t states = oracle->atlas->graph.states;

	oracle->goal = goal;
	oracle->distance = xreallocarray(oracle->distance, states, sizeof(*oracle->distance));
	for (uint32_t state = 0; state < states; state++)
		oracle->distance[state] = starts_long_wait(oracle, state) ? 0 : ORACLE_LOST;
	while (relax(oracle)) {
		if (budget_expired(budget))
			return false;
	}
	return true;
}

struct advice oracle_ask(const struct oracle *oracle, const struct llc_model *model,
			 const struct trail *trails, uint64_t slot)
{
	const struct atlas *atlas = oracle->atlas;
	const struct turns *turns = &atlas->rules.turns;
	struct advice advice = { .distance = ORACLE_LOST };
	uint32_t gap, turn = next_turn(turns, slot, &gap), state;
	struct abstract_state abstract;

	project(&atlas->rules, model, trails, slot, &abstract);
	if (!graph_find(&atlas->graph, &abstract, &state))
		return advice;
	advice.distance = oracle->distance[state];
	for (uint32_t core = 0; core < turns->cores; core++) {
		uint32_t name = abstract_name(&atlas->rules, core, turn), steps;
		uint64_t wait;

		if (!graph_waits(&atlas->graph, state, name))
			continue;
		wait = slot - llc_inspect_core(model, turns->model_core[core]).first_slot;
		steps = atlas->steps[wait_node(&atlas->graph, state, name)];
		if (steps == FOR_EVER ||
		    wait + gap + slots_in_steps(turns, turn, steps - 1) >= oracle->goal)
			advice.wait = MAX(advice.wait, wait);
	}
	return advice;
}
