/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of a model. Only kmod/model/ includes this. */
#ifndef LLC_STATE_H
#define LLC_STATE_H

#include "cache.h"
#include "model.h"

#define LLC_NO_ENTRY (~0U)
#define LLC_NO_TURN 0xffff
#define LLC_TURN_WORDS (LLC_MAX_SCHEDULE / 64)

struct llc_set_state {
	u16 available; /* entries that a request may take */
	u16 recalled;
	u8 queue; /* its row of the queue lookup table; see sequencer.h */
};

struct llc_queue {
	const struct llc_set_state *set; /* NULL while the queue is free */
	u16 length;
	u8 head, tail;
};

/* A partition at run time. Partitions share no state, so each keeps its own place in time. */
struct llc_part {
	struct llc_cache cache;
	struct llc_set_state *sets;
	u64 slot; /* the first that has not happened */
	u64 period; /* the first slot of a period at or before it */
	u32 unfinished; /* cores */
	u32 write_backs; /* waiting in its cores' PWBs */
	bool sequenced;
	u64 busy[LLC_TURN_WORDS]; /* the turns of the schedule that may have work */
};

enum llc_core_state {
	LLC_RUNNING,
	LLC_STALLED,
	LLC_FINISHED,
};

struct llc_l1 {
	struct llc_cache cache;
	u32 cycles; /* 0 when absent */
};

/* The pending request buffer. */
struct llc_prb {
	u64 access;
	u64 line;
	u64 miss_time;
	u64 first_slot;
	bool sent;
};

/* The pending write-back buffer: a ring of partition entries. */
struct llc_pwb {
	u32 *entries;
	u32 mask; /* capacity - 1 */
	u32 head, length;
	u32 own_eviction; /* or LLC_NO_ENTRY */
};

struct llc_core {
	const u64 *next, *end; /* the batch in use */
	const u64 *spare, *spare_end; /* the one after it */
	u64 time; /* when its next access starts; while stalled, when the missed one did */
	u64 issued; /* accesses started */
	u64 counted_from; /* the time at which warm-up ended */
	enum llc_core_state state;
	u8 id;
	u8 behind; /* the next core in its queue */
	bool queued;
	bool recalling; /* a recall that it caused is in flight */
	bool sent_request_last;
	bool warming;
	bool closed;
	u16 first_turn;
	struct llc_part *part;
	struct llc_prb prb;
	struct llc_pwb pwb;
	struct llc_l1 l1[2]; /* data, instructions */
	struct llc_cache l2;
	struct llc_counts counts; /* but for those that llc_model_counts() derives */
};

struct llc_model {
	struct llc_core *core;
	struct llc_part *part;
	u32 cores, parts;
	u32 line_shift;
	u32 l2_cycles;
	struct llc_divisor slot_cycles;
	struct llc_divisor schedule_length;
	u8 *schedule;
	u16 *next_turn; /* of the same core, or LLC_NO_TURN */
	bool any_victim;
	enum llc_replacement replacement;
	u64 seed;
	u64 warmup;
	long budget;
	llc_observer *observer;
	void *context;
	struct llc_queue *queues;
	u8 *free_queues; /* a stack */
	u32 queues_in_use;
};

llc_inline void llc_core_mark_busy(const struct llc_model *model, const struct llc_core *core)
{
	for (u32 turn = core->first_turn; turn != LLC_NO_TURN; turn = model->next_turn[turn])
		core->part->busy[turn / 64] |= 1ULL << (turn % 64);
}

llc_inline u32 llc_pwb_at(const struct llc_pwb *pwb, u32 place)
{
	return pwb->entries[(pwb->head + place) & pwb->mask];
}

#endif
