/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Tag search. Each entry has a one-byte hash of its line, its hint, so that a group of ways is
 * compared at once and only a likely match costs a look at the entry itself.
 */
#ifndef LLC_HINTS_H
#define LLC_HINTS_H

#include "random.h"

/* A search reads whole groups. Past a set's last hint lies at least one entry, which is as long. */
#define LLC_HINT_GROUP 16

static __always_inline u8 llc_hint(u64 line)
{
	return (u8)((line * LLC_GOLDEN_RATIO) >> 56);
}

/* Bit i of the result is set when hints[i] equals @hint, for eight hints. */
static __always_inline u32 llc_match_word(const u8 *hints, u8 hint)
{
	const u64 low_bits = 0x7f7f7f7f7f7f7f7fULL;
	u64 word, equal;

	__builtin_memcpy(&word, hints, sizeof(word));
	word ^= hint * 0x0101010101010101ULL;
	equal = ~(((word & low_bits) + low_bits) | word | low_bits);
	return (u32)((equal * 0x0002040810204081ULL) >> 56);
}

#if defined(__SSE2__) && !defined(__KERNEL__)

#include <emmintrin.h>

/* Every x86-64 processor has SSE2. The kernel keeps to integer registers. */
static __always_inline u32 llc_match_group(const u8 *hints, u8 hint)
{
	__m128i group = _mm_loadu_si128((const __m128i *)hints);

	return (u32)_mm_movemask_epi8(_mm_cmpeq_epi8(group, _mm_set1_epi8((char)hint)));
}

#else

static __always_inline u32 llc_match_group(const u8 *hints, u8 hint)
{
	return llc_match_word(hints, hint) | llc_match_word(hints + 8, hint) << 8;
}

#endif

#endif
