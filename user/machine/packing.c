// SPDX-License-Identifier: GPL-2.0-only
/*
 * A backtracking search that fills the LLC from set 0 upwards. At the lowest free corner it either
 * starts a partition or leaves that way unused until the next set at which a partition ends. Any
 * packing can be pushed down into this form, so the search misses none.
 */
#include "machine/packing.h"

#define MAX_WORK 100000000

struct search {
	struct llc_partition *partitions;
	uint32_t count;
	struct llc_geometry llc;
	uint32_t filled[LLC_MAX_WAYS]; /* in each way, the first set above every placed partition */
	bool placed[LLC_MAX_CORES];
	uint8_t order[LLC_MAX_CORES]; /* the order of trying, with equal shapes together */
	long work;
};

struct corner {
	uint32_t set, way;
};

static bool fits_at(const struct search *search, const struct llc_partition *partition,
		    struct corner at)
{
	if (at.way + partition->ways > search->llc.ways)
		return false;
	for (uint32_t way = at.way; way < at.way + partition->ways; way++) {
		if (search->filled[way] > at.set)
			return false;
	}
	return true;
}

/* Whether the space from this corner on could hold what is left, going by height and area. */
static bool has_room(struct search *search, struct corner at)
{
	uint64_t needed = 0, left = 0;

	search->work += search->count + search->llc.ways;
	for (uint32_t i = 0; i < search->count; i++) {
		const struct llc_partition *partition = &search->partitions[i];

		if (search->placed[i])
			continue;
		if (at.set + partition->sets > search->llc.sets)
			return false;
		needed += (uint64_t)partition->sets * partition->ways;
	}
	for (uint32_t way = 0; way < search->llc.ways; way++) {
		uint32_t from = at.set + (way < at.way);

		left += search->llc.sets -
			(search->filled[way] > from ? search->filled[way] : from);
	}
	return needed <= left;
}

/* The next free corner at or after @at; its set is the LLC's size if there is none. */
static struct corner next_corner(const struct search *search, struct corner at)
{
	while (at.set < search->llc.sets) {
		uint32_t next_end = search->llc.sets;

		for (; at.way < search->llc.ways; at.way++) {
			if (search->filled[at.way] <= at.set)
				return at;
		}
		for (uint32_t way = 0; way < search->llc.ways; way++) {
			if (search->filled[way] > at.set && search->filled[way] < next_end)
				next_end = search->filled[way];
		}
		at = (struct corner){ next_end, 0 };
	}
	return at;
}

static bool place_rest(struct search *search, struct corner at, uint32_t left);

/* NOLINTNEXTLINE(misc-no-recursion): one level for each partition */
static bool try_partition(struct search *search, uint32_t index, struct corner at, uint32_t left)
{
	struct llc_partition *partition = &search->partitions[index];
	size_t size = partition->ways * sizeof(*search->filled);
	uint32_t before[LLC_MAX_WAYS];

	memcpy(before, &search->filled[at.way], size);
	for (uint32_t way = 0; way < partition->ways; way++)
		search->filled[at.way + way] = at.set + partition->sets;
	partition->first_set = at.set;
	partition->first_way = at.way;
	search->placed[index] = true;
	if (left == 1 || place_rest(search, at, left - 1))
		return true;
	search->placed[index] = false;
	memcpy(&search->filled[at.way], before, size);
	return false;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool place_rest(struct search *search, struct corner at, uint32_t left)
{
	for (at = next_corner(search, at); search->work < MAX_WORK && has_room(search, at);
	     at = next_corner(search, (struct corner){ at.set, at.way + 1 })) {
		struct llc_geometry tried = { 0, 0 };

		for (uint32_t i = 0; i < search->count; i++) {
			uint32_t index = search->order[i];
			const struct llc_partition *partition = &search->partitions[index];

			if (search->placed[index] ||
			    (partition->sets == tried.sets && partition->ways == tried.ways))
				continue;
			tried = (struct llc_geometry){ partition->sets, partition->ways };
			search->work += partition->ways;
			if (fits_at(search, partition, at) &&
			    try_partition(search, index, at, left))
				return true;
		}
	}
	return false;
}

/* Tall ones first, then wide ones. Those as tall as the LLC keep their order. */
static bool goes_before(const struct llc_partition *a, const struct llc_partition *b,
			struct llc_geometry llc)
{
	if (a->sets != b->sets)
		return a->sets > b->sets;
	return a->sets < llc.sets && a->ways > b->ways;
}

enum packing pack_partitions(struct llc_partition *partitions, uint32_t count,
			     struct llc_geometry llc)
{
	struct search search = { .partitions = partitions, .count = count, .llc = llc };

	for (uint32_t i = 0; i < count; i++) {
		uint32_t at = i;

		for (; at && goes_before(&partitions[i], &partitions[search.order[at - 1]], llc);
		     at--)
			search.order[at] = search.order[at - 1];
		search.order[at] = (uint8_t)i;
	}
	if (!count || place_rest(&search, (struct corner){ 0, 0 }, count))
		return PACKED;
	return search.work < MAX_WORK ? PACKING_IMPOSSIBLE : PACKING_NOT_FOUND;
}
