// SPDX-License-Identifier: GPL-2.0-only
/* Longest paths through the states in which a core waits. A loop among them starves it. */
#include <math.h>
#include <sys/param.h>

#include "analysis/worst/exhaustive.h"
#include "base/memory.h"

#define NODES_PER_CHECK 65536
#define UNSEEN 0
#define ON_PATH (UINT32_MAX - 1)
#define NO_NODE UINT32_MAX
/* A state takes at least this much, with its edges. */
#define BYTES_PER_STATE 48
/* For each that few_states() counts, which are about a tenth of the real ones. */
#define NS_PER_STATE 2000

struct frame {
	uint32_t node, edge, longest;
};

struct walk {
	const struct graph *graph;
	const struct budget *budget;
	uint32_t *steps; /* for each node, until its core is answered */
	struct frame *path;
	size_t depth, room;
	uint64_t visited;
	uint32_t on_loop;
	bool expired;
};

static void enter(struct walk *walk, uint32_t node)
{
	const struct graph *graph = walk->graph;

	if (walk->depth == walk->room) {
		walk->room = 2 * walk->room + 64;
		walk->path = xreallocarray(walk->path, walk->room, sizeof(*walk->path));
	}
	walk->path[walk->depth++] =
		(struct frame){ node, graph->first_edge[node / graph->rules->turns.cores], 0 };
	walk->steps[node] = ON_PATH;
	if (++walk->visited % NODES_PER_CHECK == 0)
		walk->expired = budget_expired(walk->budget);
}

/* Takes in the next edge of the deepest node, or descends along it. */
static void follow_edge(struct walk *walk, struct frame *top)
{
	const struct graph *graph = walk->graph;
	uint32_t core = abstract_renamed(graph->rules, top->node % graph->rules->turns.cores);
	uint32_t state = graph->edges[top->edge], node = wait_node(graph, state, core);

	if (graph_waits(graph, state, core)) {
		uint32_t steps = walk->steps[node];

		if (steps == UNSEEN) {
			enter(walk, node);
			return;
		}
		if (steps == ON_PATH && walk->on_loop == NO_NODE)
			walk->on_loop = node;
		top->longest = steps == ON_PATH ? FOR_EVER : MAX(top->longest, steps);
	}
	top->edge++;
}

static uint32_t steps_to_answer(struct walk *walk, uint32_t node)
{
	const struct graph *graph = walk->graph;

	if (walk->steps[node] == UNSEEN)
		enter(walk, node);
	while (walk->depth && !walk->expired) {
		struct frame *top = &walk->path[walk->depth - 1];

		if (top->edge < graph->first_edge[top->node / graph->rules->turns.cores + 1]) {
			follow_edge(walk, top);
			continue;
		}
		walk->steps[top->node] = top->longest == FOR_EVER ? FOR_EVER : top->longest + 1;
		walk->depth--;
	}
	return walk->steps[node];
}

/* Raises @longest, for the turn of @state, by each request that can first be sent in it. */
static void try_first_sends(struct walk *walk, uint32_t state, uint32_t *longest)
{
	const struct graph *graph = walk->graph;
	uint32_t turn = graph_turn(graph, state), sender = graph->rules->turns.core[turn];
	uint32_t renamed = abstract_renamed(graph->rules, sender);

	if (graph_waits(graph, state, sender))
		return;
	for (uint32_t edge = graph->first_edge[state]; edge < graph->first_edge[state + 1];
	     edge++) {
		uint32_t next = graph->edges[edge], steps;

		if (!graph_waits(graph, next, renamed))
			continue;
		steps = steps_to_answer(walk, wait_node(graph, next, renamed));
		longest[turn] = MAX(longest[turn], steps);
	}
}

uint64_t slots_in_steps(const struct turns *turns, uint32_t turn, uint32_t steps)
{
	uint64_t last = (uint64_t)turn + steps;

	if (steps == FOR_EVER)
		return UNBOUNDED;
	return last / turns->count * turns->period + turns->slot[last % turns->count] -
	       turns->slot[turn];
}

static void record_latencies(const struct rules *rules, const uint32_t *longest,
			     uint64_t slot_cycles, struct exhaustive *found)
{
	const struct turns *turns = &rules->turns;

	for (uint32_t turn = 0; turn < turns->count; turn++) {
		uint64_t slots = slots_in_steps(turns, turn, longest[rules->rotating ? 0 : turn]);
		uint64_t cycles = slots == UNBOUNDED ? UNBOUNDED : (slots + 1) * slot_cycles;
		uint64_t *latency = &found->latency[turns->model_core[turns->core[turn]]];

		*latency = MAX(*latency, cycles);
		found->highest = MAX(found->highest, cycles);
	}
}

static enum search_end measure(struct atlas *atlas, const struct budget *budget,
			       uint64_t slot_cycles, struct exhaustive *found)
{
	const struct graph *graph = &atlas->graph;
	struct walk walk = { .graph = graph, .budget = budget, .on_loop = NO_NODE };
	uint32_t longest[LLC_MAX_SCHEDULE] = { 0 };

	walk.steps = atlas->steps = calloc(wait_node(graph, graph->states, 0), sizeof(*walk.steps));
	if (!walk.steps)
		return SEARCH_OUT_OF_MEMORY;
	for (uint32_t state = 0; state < graph->states && !walk.expired; state++)
		try_first_sends(&walk, state, longest);
	free(walk.path);
	if (walk.expired)
		return SEARCH_OUT_OF_TIME;
	record_latencies(graph->rules, longest, slot_cycles, found);
	if (walk.on_loop != NO_NODE)
		describe_loop(graph, walk.on_loop, found);
	return SEARCH_COMPLETE;
}

/*
 * A low guess at the states, which saves a search that is sure to fail: the ways to deal a set's
 * lines to the cores, and a few states for each core's buffers.
 */
static double few_states(const struct rules *rules)
{
	uint32_t cores = rules->turns.cores, kinds = 2 * cores;
	double per_set = 1;

	if (rules->l2_lines < rules->ways)
		kinds = cores;
	for (uint32_t line = 1; line <= rules->ways; line++)
		per_set *= rules->ordered ? cores : (double)(kinds + line) / line;
	return pow(per_set, rules->sets) / tgamma(rules->sets + 1) * pow(3, cores - 1);
}

struct atlas *exhaustive_search(const struct llc_config *config, uint32_t partition,
				enum scope scope, const struct budget *budget,
				struct exhaustive *found)
{
	struct atlas *atlas = xcalloc(1, sizeof(*atlas));
	const struct rules *rules = &atlas->rules;

	*found = (struct exhaustive){ .end = SEARCH_NOT_RUN };
	if (!rules_init(&atlas->rules, config, partition, scope)) {
		found->end = scope == SCOPE_MACHINE && !rules->ordered ? SEARCH_NOT_APPLICABLE :
									 SEARCH_TOO_LARGE;
	} else if (few_states(rules) * BYTES_PER_STATE > (double)budget->bytes) {
		found->end = SEARCH_OUT_OF_MEMORY;
	} else if ((double)now_ns() + few_states(rules) * NS_PER_STATE >
		   (double)budget->deadline_ns) {
		found->end = SEARCH_OUT_OF_TIME;
	} else {
		/* For each core, its steps and its parent in the search for a loop. */
		found->end = graph_build(&atlas->graph, rules, budget,
					 2 * sizeof(uint32_t) * rules->turns.cores);
		found->states = atlas->graph.states;
	}
	if (found->end == SEARCH_COMPLETE)
		found->end = measure(atlas, budget, config->slot_cycles, found);
	if (found->end == SEARCH_COMPLETE)
		return atlas;
	atlas_free(atlas);
	return NULL;
}

uint64_t atlas_bytes(const struct atlas *atlas)
{
	const struct graph *graph;
	uint64_t words;

	if (!atlas)
		return 0;
	graph = &atlas->graph;
	words = graph->first_edge[graph->states] + graph->table_size +
		(uint64_t)graph->states * (1 + atlas->rules.turns.cores);
	return graph->states * (graph->key_size + 1) + words * sizeof(uint32_t);
}

void atlas_free(struct atlas *atlas)
{
	if (!atlas)
		return;
	graph_free(&atlas->graph);
	free(atlas->steps);
	free(atlas);
}

void exhaustive_free(struct exhaustive *found)
{
	free(found->loop);
	found->loop = NULL;
}
