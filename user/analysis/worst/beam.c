// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <sys/param.h>

#include "analysis/worst/beam.h"
#include "base/memory.h"
#include "model/random.h"

#define MAX_COMBINATIONS 24
#define EARLY_EVICTIONS 4
#define MAX_CHILDREN (MAX_COMBINATIONS + EARLY_EVICTIONS)
/* The prey may take this long after the prelude to send a request that waits. */
#define GRACE_PERIODS 8

/* A scene, as the moves that lead to it from one of the slot before. */
struct node {
	struct rating rating;
	uint32_t parent;
	struct move moves[];
};

struct options {
	uint32_t count;
	struct move move[MOVE_KINDS * PUPPET_MAX_SETS];
};

struct beam {
	struct hunt *hunt;
	struct puppet *puppet;
	const struct tactic *tactic;
	uint32_t width, count;
	size_t node_size;
	uint8_t *snapshots[2]; /* for even and odd slots */
	uint8_t **history; /* the nodes kept after each slot, best first */
	uint64_t slots, history_bytes;
	uint8_t *children;
	uint32_t child_count;
	uint64_t *seen; /* the children's hashes */
	struct scene before, after;
	struct options options[LLC_MAX_CORES];
};

static size_t node_size(const struct puppet *puppet)
{
	return roundup(sizeof(struct node) + puppet->turns.cores * sizeof(struct move),
		       sizeof(int64_t));
}

static size_t seen_size(uint32_t width)
{
	return (size_t)width * MAX_CHILDREN * 2;
}

size_t beam_bytes(const struct puppet *puppet)
{
	return 2 * puppet->model_size + MAX_CHILDREN * node_size(puppet) +
	       seen_size(1) * sizeof(uint64_t);
}

static struct node *node_at(const struct beam *beam, uint8_t *nodes, size_t index)
{
	return (struct node *)(nodes + index * beam->node_size);
}

static uint8_t *snapshot(const struct beam *beam, uint64_t slot, uint32_t index)
{
	return beam->snapshots[slot % 2] + index * beam->puppet->model_size;
}

static void restore(const struct beam *beam, uint32_t index)
{
	memcpy(beam->puppet->model, snapshot(beam, beam->slots, index), beam->puppet->model_size);
}

static bool is_new(struct beam *beam, uint64_t hash)
{
	size_t size = seen_size(beam->width), at = (hash >> 1) % size;

	while (beam->seen[at] && beam->seen[at] != hash)
		at = (at + 1) % size;
	if (beam->seen[at])
		return false;
	beam->seen[at] = hash;
	return true;
}

static void try_child(struct beam *beam, uint32_t parent, const struct move *moves)
{
	struct node *child = node_at(beam, beam->children, beam->child_count);
	struct puppet *puppet = beam->puppet;

	restore(beam, parent);
	puppet_step(puppet, &beam->before, moves, NULL);
	puppet_look(puppet, &beam->after);
	if (!is_new(beam, scene_hash(puppet, &beam->after)))
		return;
	memcpy(child->moves, moves, puppet->turns.cores * sizeof(*moves));
	child->parent = parent;
	child->rating = tactic_rate(beam->tactic, puppet, &beam->after, &beam->hunt->random);
	beam->child_count++;
}

/* An actor spins unless it has no line to spin on, or the next slot is its own. */
static void list_options(const struct beam *beam, uint32_t index, struct options *options)
{
	const struct actor *actor = &beam->before.actor[index];
	bool decides =
		actor_runs(actor) &&
		(!actor->cached || puppet_owner(beam->puppet, beam->slots + 1) == (int)index);

	options->count = 0;
	for (uint32_t i = 0; decides && i < MOVE_KINDS * beam->tactic->sets; i++) {
		struct move move = { (uint8_t)(i % MOVE_KINDS), (uint8_t)(i / MOVE_KINDS) };

		if (puppet_can(beam->puppet, &beam->before, index, move))
			options->move[options->count++] = move;
	}
	if (!options->count)
		options->move[options->count++] = (struct move){ MOVE_SPIN, 0 };
}

static void draw_moves(struct beam *beam, struct move *moves)
{
	for (uint32_t actor = 0; actor < beam->puppet->turns.cores; actor++) {
		const struct options *options = &beam->options[actor];

		moves[actor] = options->move[llc_random_below(&beam->hunt->random, options->count)];
	}
}

/* An eviction that is made early gets ahead of a recall in the PWB. */
static void try_early_eviction(struct beam *beam, uint32_t parent)
{
	struct move moves[LLC_MAX_CORES];
	uint64_t *random = &beam->hunt->random;
	uint32_t actor = (uint32_t)llc_random_below(random, beam->puppet->turns.cores);
	struct move move = { MOVE_EVICT, (uint8_t)llc_random_below(random, beam->tactic->sets) };

	if (!actor_runs(&beam->before.actor[actor]) ||
	    !puppet_can(beam->puppet, &beam->before, actor, move))
		return;
	draw_moves(beam, moves);
	moves[actor] = move;
	try_child(beam, parent, moves);
}

/* Tries every combination of the actors' options or, if there are too many, a sample. */
static void expand(struct beam *beam, uint32_t parent)
{
	const uint32_t actors = beam->puppet->turns.cores;
	struct move moves[LLC_MAX_CORES];
	uint32_t combinations = 1;

	restore(beam, parent);
	puppet_foresee(beam->puppet, snapshot(beam, beam->slots, parent), &beam->before);
	for (uint32_t actor = 0; actor < actors; actor++) {
		list_options(beam, actor, &beam->options[actor]);
		combinations = MIN(combinations * beam->options[actor].count, MAX_COMBINATIONS);
	}
	for (uint32_t child = combinations; child--;) {
		for (uint32_t actor = 0, digits = child; actor < actors; actor++) {
			const struct options *options = &beam->options[actor];

			moves[actor] = options->move[digits % options->count];
			digits /= options->count;
		}
		if (combinations == MAX_COMBINATIONS)
			draw_moves(beam, moves);
		try_child(beam, parent, moves);
	}
	for (int i = 0; i < EARLY_EVICTIONS; i++)
		try_early_eviction(beam, parent);
}

static int better_first(const void *left, const void *right)
{
	const struct node *a = left, *b = right;

	if (a->rating.score != b->rating.score)
		return a->rating.score > b->rating.score ? -1 : 1;
	return (a->parent > b->parent) - (a->parent < b->parent);
}

static void play_node(struct beam *beam, const void *from, const struct node *node,
		      struct witness *witness)
{
	memcpy(beam->puppet->model, from, beam->puppet->model_size);
	puppet_foresee(beam->puppet, from, &beam->before);
	puppet_step(beam->puppet, &beam->before, node->moves, witness);
}

/* Once the prey waits, scenes in which it does not are of no more use. */
static void keep_best(struct beam *beam)
{
	uint32_t kept = 0;

	qsort(beam->children, beam->child_count, beam->node_size, better_first);
	for (; kept < MIN(beam->width, beam->child_count); kept++) {
		const struct node *node = node_at(beam, beam->children, kept);

		if (!node->rating.wait && node_at(beam, beam->children, 0)->rating.wait)
			break;
		play_node(beam, snapshot(beam, beam->slots, node->parent), node, NULL);
		memcpy(snapshot(beam, beam->slots + 1, kept), beam->puppet->model,
		       beam->puppet->model_size);
	}
	beam->count = kept;
	beam->history = xreallocarray(beam->history, beam->slots + 1, sizeof(*beam->history));
	beam->history[beam->slots++] =
		memcpy(xcalloc(kept, beam->node_size), beam->children, kept * beam->node_size);
	beam->history_bytes += kept * beam->node_size;
}

/* Returns false if the budget ran out first. */
static bool advance(struct beam *beam)
{
	const struct budget *budget = beam->hunt->budget;

	if (beam->history_bytes > budget->bytes / 2)
		return false;
	beam->before.slot = beam->slots;
	beam->after.slot = beam->slots + 1;
	beam->child_count = 0;
	memset(beam->seen, 0, seen_size(beam->width) * sizeof(*beam->seen));
	for (uint32_t parent = 0; parent < beam->count; parent++) {
		if (parent % 16 == 0 && budget_expired(budget))
			return false;
		expand(beam, parent);
	}
	keep_best(beam);
	return true;
}

/* The workload that leads to the best scene after @slots slots. */
static void write_witness(struct beam *beam, uint64_t slots, struct witness *witness)
{
	uint32_t *path = xcalloc(slots, sizeof(*path));
	uint8_t *scratch = snapshot(beam, 0, 0);

	for (uint64_t slot = slots - 1; slot; slot--)
		path[slot - 1] = node_at(beam, beam->history[slot], path[slot])->parent;
	memcpy(scratch, beam->hunt->start, beam->puppet->model_size);
	for (uint64_t slot = 0; slot < slots; slot++) {
		beam->before.slot = slot;
		play_node(beam, scratch, node_at(beam, beam->history[slot], path[slot]), witness);
		memcpy(scratch, beam->puppet->model, beam->puppet->model_size);
	}
	free(path);
}

static uint64_t run_beam(struct beam *beam, uint64_t to_beat, struct witness *witness)
{
	uint64_t give_up =
		beam->tactic->prelude + (uint64_t)GRACE_PERIODS * beam->puppet->turns.period;
	uint64_t longest = 0, slots = 0;

	memcpy(snapshot(beam, 0, 0), beam->hunt->start, beam->puppet->model_size);
	while (longest < beam->hunt->enough && (longest || beam->slots < give_up) &&
	       advance(beam)) {
		uint64_t wait = node_at(beam, beam->children, 0)->rating.wait;

		if (longest && wait <= longest)
			break;
		longest = wait;
		slots = beam->slots;
	}
	if (longest > to_beat)
		write_witness(beam, slots, witness);
	return longest;
}

uint64_t beam_search(struct hunt *hunt, const struct tactic *tactic, uint32_t width,
		     uint64_t to_beat, struct witness *witness)
{
	struct beam *beam = xcalloc(1, sizeof(*beam));
	uint64_t longest;

	beam->hunt = hunt;
	beam->puppet = hunt->puppet;
	beam->tactic = tactic;
	beam->width = width;
	beam->count = 1;
	beam->node_size = node_size(hunt->puppet);
	beam->snapshots[0] = xreallocarray(NULL, 2 * (size_t)width, hunt->puppet->model_size);
	beam->snapshots[1] = snapshot(beam, 0, width);
	beam->children = xcalloc((size_t)width * MAX_CHILDREN, beam->node_size);
	beam->seen = xcalloc(seen_size(width), sizeof(*beam->seen));
	beam->before.sets = beam->after.sets = tactic->sets;
	scene_init(&beam->before, hunt->puppet);
	scene_init(&beam->after, hunt->puppet);
	longest = run_beam(beam, to_beat, witness);
	scene_free(&beam->after);
	scene_free(&beam->before);
	while (beam->slots)
		free(beam->history[--beam->slots]);
	free(beam->history);
	free(beam->seen);
	free(beam->children);
	free(beam->snapshots[0]);
	free(beam);
	return longest;
}
