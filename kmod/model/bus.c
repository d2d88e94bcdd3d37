// SPDX-License-Identifier: GPL-2.0-only
/* The TDM bus: which slot of a partition comes next, and when the run ends. */
#include "slot.h"

#define MAX_CYCLES (1ULL << 62)

/* Moves a partition on to its next slot that may have work, and returns that slot's turn. */
llc_inline u32 seek_busy_slot(const struct llc_model *model, struct llc_part *part)
{
	const u64 length = model->schedule_length.value;
	u64 turn = part->slot - part->period;

	if (turn >= length) {
		turn -= length;
		if (unlikely(turn >= length))
			turn = llc_remainder(turn, model->schedule_length);
		part->period = part->slot - turn;
	}
	for (;;) {
		u64 busy = part->busy[turn / 64] >> (turn % 64);

		if (likely(busy)) {
			turn += __builtin_ctzll(busy);
			part->slot = part->period + turn;
			return (u32)turn;
		}
		turn = (turn | 63) + 1;
		if (turn >= length) {
			turn = 0;
			part->period += length;
		}
	}
}

/*
 * Brings a partition's cores up to @time, until one is known to run past it (or, with @all, every
 * one of them). If none does, the partition is left finished. Returns false if it needs input.
 */
static bool catch_up(struct llc_model *model, struct llc_part *part, u64 time, bool all)
{
	for (struct llc_core *core = model->core; core < model->core + model->cores; core++) {
		if (core->part != part)
			continue;
		if (!llc_core_advance(model, core, time))
			return false;
		if (core->state == LLC_RUNNING && core->next == core->end &&
		    !llc_core_next_batch(core) && !core->closed)
			return false;
		if (core->state != LLC_FINISHED && !all)
			break;
	}
	return true;
}

/* A finished core sends its write-backs for as long as the run lasts. */
static bool serve_finished_core(struct llc_model *model, struct llc_core *core, u32 turn)
{
	struct llc_part *part = core->part;

	if (!core->pwb.length) {
		part->busy[turn / 64] &= ~(1ULL << (turn % 64));
		return true;
	}
	if (!catch_up(model, part, part->slot * model->slot_cycles.value, false))
		return false;
	if (part->unfinished) {
		llc_slot_write_back(model, core);
		part->slot++;
	}
	return true;
}

/* Runs a partition until its cores have all finished. */
static enum llc_status run_partition(struct llc_model *model, struct llc_part *part, u64 limit)
{
	const u64 limit_time = limit * model->slot_cycles.value;

	while (part->unfinished) {
		u32 turn = seek_busy_slot(model, part);
		struct llc_core *core = &model->core[model->schedule[turn]];
		u64 start = part->slot * model->slot_cycles.value;

		if (unlikely(part->slot >= limit)) {
			if (!catch_up(model, part, limit_time, true))
				return LLC_NEEDS_INPUT;
			return part->unfinished ? LLC_AT_LIMIT : LLC_DONE;
		}
		if (unlikely(model->budget <= 0))
			return LLC_PAUSED;
		if (core->state == LLC_RUNNING) {
			/* With nobody to recall its lines, a core runs on to its next miss. */
			bool alone = part->unfinished == 1 && !part->write_backs;

			if (!llc_core_advance(model, core, alone ? limit_time : start))
				return LLC_NEEDS_INPUT;
			if (alone && core->time >= start) {
				part->slot = llc_divide(core->time, model->slot_cycles) + 1;
				continue;
			}
		}
		if (unlikely(core->state == LLC_FINISHED)) {
			if (!serve_finished_core(model, core, turn))
				return LLC_NEEDS_INPUT;
			continue;
		}
		if (!llc_slot_run(model, core, start))
			return LLC_NEEDS_INPUT;
		/* Only now: partitions that wait for input must not use up the others' budget. */
		model->budget--;
		part->slot++;
	}
	return LLC_DONE;
}

/* Sends what a finished partition still has to write back, in the slots before @limit. */
static void drain_partition(struct llc_model *model, struct llc_part *part, u64 limit)
{
	while (!part->unfinished && part->write_backs) {
		struct llc_core *core = &model->core[model->schedule[seek_busy_slot(model, part)]];

		if (part->slot >= limit)
			return;
		if (core->pwb.length)
			llc_slot_write_back(model, core);
		part->slot++;
	}
}

/* The first slot that starts at or after the end of the last core's last access. */
static u64 end_slot(const struct llc_model *model)
{
	u64 end = 0;

	for (u32 core = 0; core < model->cores; core++) {
		if (model->core[core].time > end)
			end = model->core[core].time;
	}
	return llc_divide(end + model->slot_cycles.value - 1, model->slot_cycles);
}

enum llc_status llc_model_run(struct llc_model *model, u64 limit, u32 budget)
{
	const u64 last_slot = llc_divide(MAX_CYCLES, model->slot_cycles);
	enum llc_status status = LLC_DONE;

	if (limit > last_slot)
		limit = last_slot;
	model->budget = budget;
	for (u32 index = 0; index < model->parts; index++) {
		enum llc_status own = run_partition(model, &model->part[index], limit);

		if (own == LLC_PAUSED)
			return own;
		if (own != LLC_DONE && status != LLC_NEEDS_INPUT)
			status = own;
	}
	if (status == LLC_NEEDS_INPUT)
		return status;
	if (status == LLC_DONE) {
		u64 end = end_slot(model);

		if (end > limit)
			status = LLC_AT_LIMIT;
		else
			limit = end;
	}
	for (u32 index = 0; index < model->parts; index++)
		drain_partition(model, &model->part[index], limit);
	return status == LLC_AT_LIMIT && limit == last_slot ? LLC_OUT_OF_TIME : status;
}
