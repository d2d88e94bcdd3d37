/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BASE_ARITHMETIC_H
#define BASE_ARITHMETIC_H

#include <stdint.h>

/* @number over its greatest common divisor with @other. */
static inline uint64_t over_gcd(uint64_t number, uint64_t other)
{
	uint64_t divisor = number;

	while (other) {
		uint64_t rest = divisor % other;

		divisor = other;
		other = rest;
	}
	return divisor ? number / divisor : 0;
}

#endif
