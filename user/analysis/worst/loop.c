// SPDX-License-Identifier: GPL-2.0-only
/* Turns a loop of the graph into slots that a person can follow. */
#include <string.h>

#include "analysis/worst/exhaustive.h"
#include "base/memory.h"

#define NO_NODE UINT32_MAX

/* Searches breadth first, and returns the node from which a step leads back to @start. */
static uint32_t find_way_back(const struct graph *graph, uint32_t start, uint32_t *parent)
{
	uint32_t cores = graph->rules->turns.cores, *queue = xcalloc(1, sizeof(*queue));
	size_t count = 1, room = 1;

	memset(parent, 0xff, wait_node(graph, graph->states, 0) * sizeof(*parent));
	queue[0] = start;
	for (size_t head = 0; head < count && parent[start] == NO_NODE; head++) {
		uint32_t from = queue[head], core = abstract_renamed(graph->rules, from % cores);
		const uint32_t *bounds = &graph->first_edge[from / cores];

		for (uint32_t edge = bounds[0]; edge < bounds[1]; edge++) {
			uint32_t state = graph->edges[edge], node = wait_node(graph, state, core);

			if (!graph_waits(graph, state, core) || parent[node] != NO_NODE)
				continue;
			if (count == room)
				queue = xreallocarray(queue, room *= 2, sizeof(*queue));
			parent[node] = from;
			queue[count++] = node;
		}
	}
	free(queue);
	return parent[start];
}

struct step_query {
	const struct graph *graph;
	uint32_t target;
	struct abstract_step step;
};

static void match_step(void *context, const struct abstract_state *next, struct abstract_step step)
{
	struct step_query *query = context;
	uint8_t key[sizeof(*next)];

	abstract_pack(query->graph->rules, next, key);
	if (!memcmp(key, graph_key(query->graph, query->target), query->graph->key_size))
		query->step = step;
}

/* The step from @node to @next, which is step number @turn since the start of a period. */
static struct loop_slot describe_step(const struct graph *graph, uint32_t node, uint32_t next,
				      size_t turn)
{
	const struct turns *turns = &graph->rules->turns;
	struct step_query query = { .graph = graph, .target = next / turns->cores };
	size_t shift = graph->rules->rotating ? turn : 0;
	struct abstract_state state;

	abstract_unpack(graph->rules, graph_key(graph, node / turns->cores), &state);
	abstract_steps(graph->rules, &state, match_step, &query);
	query.step.holder = turns->model_core[(query.step.holder + shift) % turns->cores];
	return (struct loop_slot){
		.slot = turn / turns->count * turns->period + turns->slot[turn % turns->count],
		.core = turns->model_core[turns->core[turn % turns->count]],
		.step = query.step,
		.elsewhere = query.step.kind != STEP_IDLE &&
			     query.step.set != state.core[node % turns->cores].set,
	};
}

void describe_loop(const struct graph *graph, uint32_t node, struct exhaustive *found)
{
	const struct turns *turns = &graph->rules->turns;
	uint32_t *parent = xcalloc(wait_node(graph, graph->states, 0), sizeof(*parent));
	struct abstract_state first;
	size_t length = 1;

	for (uint32_t at = find_way_back(graph, node, parent); at != node; at = parent[at])
		length++;
	abstract_unpack(graph->rules, graph_key(graph, node / turns->cores), &first);
	found->starved = turns->model_core[node % turns->cores];
	found->loop = xcalloc(length, sizeof(*found->loop));
	found->loop_length = length;
	for (uint32_t at = node; length--; at = parent[at])
		found->loop[length] = describe_step(graph, parent[at], at, first.turn + length);
	free(parent);
}
