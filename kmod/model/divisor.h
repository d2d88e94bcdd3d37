/* SPDX-License-Identifier: GPL-2.0-only */
/* Division by a fixed number, as a multiplication. */
#ifndef LLC_DIVISOR_H
#define LLC_DIVISOR_H

#include "platform.h"

struct llc_divisor {
	u64 value;
	u64 reciprocal;
};

static inline struct llc_divisor llc_divisor(u64 value)
{
	return (struct llc_divisor){ value, ~0ULL / value };
}

/* For dividends below 2^63 the estimate is exact or one short. */
static __always_inline u64 llc_divide(u64 dividend, struct llc_divisor by)
{
	u64 estimate = (u64)(((__uint128_t)dividend * by.reciprocal) >> 64);

	return estimate + (dividend - estimate * by.value >= by.value);
}

static __always_inline u64 llc_remainder(u64 dividend, struct llc_divisor by)
{
	return dividend - llc_divide(dividend, by) * by.value;
}

#endif
