/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A set-associative array of lines: an L1, an L2 or a partition.
 *
 * The ways of a set form a ring in order of recency, with the empty ones oldest. Replacing the
 * oldest line is then one turn of the ring, and no operation depends on the number of ways.
 */
#ifndef LLC_CACHE_H
#define LLC_CACHE_H

#include "divisor.h"
#include "hints.h"

#define LLC_NO_LINE (~0ULL)

/* Flags of an entry. DIRTY equals LLC_STORE, so that an access can be or-ed in. */
#define LLC_DIRTY 0x01
#define LLC_IN_L1D 0x02 /* L2: the L1 may have a copy */
#define LLC_IN_L1I 0x04
#define LLC_HELD 0x08 /* LLC */
#define LLC_IN_PWB 0x10
#define LLC_RECALLED 0x20
#define LLC_TREE_BIT 0x40 /* LLC: belongs to the way, not the line; see policy.h */

struct llc_entry {
	u64 line;
	union {
		u32 below; /* L1, L2: the line's entry in the next cache */
		u32 recaller; /* LLC: the core whose request recalled it */
	};
	u8 newer, older; /* neighbours in the ring */
	u8 flags;
	u8 owner; /* LLC */
};

struct llc_cache {
	struct llc_entry *entries;
	u8 *hints;
	u8 *newest; /* per set; its `newer` is the oldest */
	u64 set_mask; /* sets - 1 if that is a mask, else LLC_NO_LINE */
	struct llc_divisor sets;
	u32 ways; /* 0 for an absent L1 */
	u32 group_mask; /* the ways in the first group of hints */
};

/* One set of a cache, kept in registers while it is worked on. */
struct llc_set {
	struct llc_entry *way;
	u8 *newest;
	u32 index;
	u32 first; /* the number of its first entry */
};

llc_inline struct llc_set llc_cache_set(const struct llc_cache *cache, u32 index)
{
	u32 first = index * cache->ways;

	return (struct llc_set){ cache->entries + first, cache->newest + index, index, first };
}

llc_inline struct llc_set llc_cache_set_of(const struct llc_cache *cache, u64 line)
{
	if (likely(cache->set_mask != LLC_NO_LINE))
		return llc_cache_set(cache, (u32)(line & cache->set_mask));
	return llc_cache_set(cache, (u32)llc_remainder(line, cache->sets));
}

/* Returns the way, or -1. Entries of private caches all have owner 0. */
llc_inline int llc_cache_find(const struct llc_cache *cache, struct llc_set set, u64 line, u8 owner)
{
	const u8 *hints = cache->hints + set.first;
	u8 hint = llc_hint(line) ^ owner;
	u32 matches = llc_match_group(hints, hint) & cache->group_mask;

	for (u32 group = 0;;) {
		for (; matches; matches &= matches - 1) {
			u32 way = group + __builtin_ctz(matches);

			if (likely(set.way[way].line == line && set.way[way].owner == owner))
				return (int)way;
		}
		group += LLC_HINT_GROUP;
		if (likely(group >= cache->ways))
			return -1;
		matches = llc_match_group(hints + group, hint);
		if (cache->ways - group < LLC_HINT_GROUP)
			matches &= (1U << (cache->ways - group)) - 1;
	}
}

llc_inline void llc_cache_put(const struct llc_cache *cache, struct llc_set set, u32 way, u64 line,
			      u8 owner)
{
	set.way[way].line = line;
	set.way[way].owner = owner;
	cache->hints[set.first + way] = llc_hint(line) ^ owner;
}

llc_inline u32 llc_set_oldest(struct llc_set set)
{
	return set.way[*set.newest].newer;
}

/* Moves a way that is not the newest to between the oldest and the newest. */
llc_inline void llc_set_move_to_seam(struct llc_set set, u32 way)
{
	struct llc_entry *entry = &set.way[way];
	u8 newest = *set.newest, newer = entry->newer, older = entry->older;
	u8 oldest;

	set.way[newer].older = older;
	set.way[older].newer = newer;
	oldest = set.way[newest].newer;
	entry->older = newest;
	entry->newer = oldest;
	set.way[oldest].older = (u8)way;
	set.way[newest].newer = (u8)way;
}

llc_inline void llc_set_refresh(struct llc_set set, u32 way)
{
	if (way != *set.newest)
		llc_set_move_to_seam(set, way);
	*set.newest = (u8)way;
}

llc_inline void llc_set_vacate(struct llc_set set, u32 way)
{
	set.way[way].line = LLC_NO_LINE;
	if (way == *set.newest)
		*set.newest = set.way[way].older;
	else
		llc_set_move_to_seam(set, way);
}

/* Puts a line in the oldest way of a private cache, which becomes the newest. */
llc_inline u32 llc_cache_fill(const struct llc_cache *cache, struct llc_set set, u64 line,
			      u32 below)
{
	u32 way = llc_set_oldest(set);

	*set.newest = (u8)way;
	set.way[way].below = below;
	llc_cache_put(cache, set, way, line, 0);
	return way;
}

#endif
