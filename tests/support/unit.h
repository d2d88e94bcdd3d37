/* SPDX-License-Identifier: GPL-2.0-only */
/* cmocka, with the headers that it needs first. */
#ifndef SUPPORT_UNIT_H
#define SUPPORT_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* The Makefile makes this absolute. */
#ifndef TEST_DATA
#define TEST_DATA "tests/data"
#endif

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_mentions(text, part)                              \
	do {                                                     \
		if (!strstr(text, part))                         \
			fail_msg("'%s' lacks '%s'", text, part); \
	} while (0)

#endif
