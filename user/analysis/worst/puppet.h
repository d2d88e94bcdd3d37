/* SPDX-License-Identifier: GPL-2.0-only */
/* The real model, with the cores of one partition steered slot by slot. */
#ifndef WORST_PUPPET_H
#define WORST_PUPPET_H

#include "analysis/worst/project.h"
#include "analysis/worst/witness.h"
#define PUPPET_MAX_SETS 8

/* What a running core does during one slot. A move that is not possible becomes MOVE_MISS. */
enum move_kind {
	MOVE_SPIN, /* hit on a line that it caches */
	MOVE_TOUCH, /* hit on the line that a full L2 set would evict, so that another goes first */
	MOVE_MISS, /* on a new line, in an L2 set with room if there is one */
	MOVE_EVICT, /* on a new line, in a full L2 set */
	MOVE_REUSE_OLDEST, /* miss on one of its lines that the LLC still has */
	MOVE_REUSE_NEWEST,
	MOVE_RETRY_OLDEST, /* miss on a line in its PWB, which holds the request back */
	MOVE_RETRY_NEWEST,
	MOVE_FINISH, /* the only way to keep quiet with no line to spin on */
	MOVE_KINDS,
};

struct move {
	uint8_t kind, set;
};

struct actor {
	struct llc_core_view view;
	uint32_t cached;
	uint64_t spin_line; /* if it caches any */
	uint64_t next_victim; /* of the first L2 set, if that is full; else UINT64_MAX */
};

/* The partition at the start of a slot. Actors and owners are numbered as in struct turns. */
struct scene {
	uint64_t slot;
	uint32_t sets; /* the first ones, to which moves keep */
	struct actor actor[LLC_MAX_CORES];
	struct llc_line_view *lines; /* each set from its oldest line to its newest */
};

struct puppet {
	const struct llc_config *config;
	uint32_t partition, ways, l2_classes;
	struct turns turns;
	uint8_t actor_of[LLC_MAX_CORES];
	struct llc_model *model; /* save and restore it with memcpy */
	struct trail *trails; /* at the end of the same block */
	size_t model_size;
	uint64_t *tapes;
	size_t tape_length;
	uint64_t l2_cycle; /* lines this far apart share their LLC set and their L2 set */
	uint64_t first_line
		[PUPPET_MAX_SETS]; /* of each set; where they can, these share an L2 set */
};

int puppet_open(struct puppet *puppet, const struct llc_config *config, uint32_t partition,
		struct error *error);
void puppet_close(struct puppet *puppet);

/* The actor that owns a slot, or -1. */
int puppet_owner(const struct puppet *puppet, uint64_t slot);

void scene_init(struct scene *scene, const struct puppet *puppet);
void scene_free(struct scene *scene);

/* Looks at a model that stands at the start of scene->slot. */
void puppet_look(const struct puppet *puppet, struct scene *scene);

/*
 * The same, but with the recall that the slot will make already applied, since accesses come after
 * it. This tries the slot, so it takes a @snapshot of the model to go back to.
 */
void puppet_foresee(struct puppet *puppet, const void *snapshot, struct scene *scene);

/* Whether a running actor can make the move as it is meant. */
bool puppet_can(const struct puppet *puppet, const struct scene *scene, uint32_t actor,
		struct move move);

/* Runs the slot with a move for each actor. Adds the accesses to @witness unless it is NULL. */
void puppet_step(struct puppet *puppet, const struct scene *scene, const struct move *moves,
		 struct witness *witness);

static inline bool actor_runs(const struct actor *actor)
{
	return !actor->view.stalled && !actor->view.finished;
}

static inline bool line_is_cached(const struct llc_line_view *line)
{
	return line->held && !line->in_pwb;
}

#endif
