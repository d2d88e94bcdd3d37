/* SPDX-License-Identifier: GPL-2.0-only */
/* Seeded numbers that are the same everywhere. The constants are SplitMix64's (Steele et al.). */
#ifndef LLC_RANDOM_H
#define LLC_RANDOM_H

#include "platform.h"

#define LLC_GOLDEN_RATIO 0x9e3779b97f4a7c15ULL

static __always_inline u64 llc_scramble(u64 bits)
{
	bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
	bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
	return bits ^ (bits >> 31);
}

/* The next number in [0, bound). Any value of @state is a good seed. */
static __always_inline u64 llc_random_below(u64 *state, u64 bound)
{
	*state += LLC_GOLDEN_RATIO;
	return (u64)(((__uint128_t)llc_scramble(*state) * bound) >> 64);
}

#endif
