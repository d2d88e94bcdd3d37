// SPDX-License-Identifier: GPL-2.0-only
#include "base/cpulist.h"
#include "base/format.h"
#include "base/memory.h"
#include "base/parse.h"
#include "support/unit.h"

typedef int parser(const char *text, uint64_t least, uint64_t most, uint64_t *value,
		   struct error *error);

static void assert_reads(parser *parse, const char *text, uint64_t expected)
{
	struct error error;
	uint64_t value = 0;

	if (parse(text, 0, UINT64_MAX, &value, &error))
		fail_msg("%s", error.text);
	assert_int_equal(value, expected);
}

static void assert_refuses(parser *parse, const char *text, const char *reason)
{
	struct error error;
	uint64_t value;

	assert_int_equal(parse(text, 1, UINT64_MAX, &value, &error), -1);
	assert_int_equal(error.status, EXIT_BAD_INPUT);
	assert_mentions(error.text, text);
	assert_mentions(error.text, reason);
}

TEST(quantities_take_their_units)
{
	assert_reads(parse_count, "1_000", 1000);
	assert_reads(parse_count, "2.5M", 2500000);
	assert_reads(parse_count, "1e6", 1000000);
	assert_reads(parse_count, "010", 10);
	assert_reads(parse_count, "18446744073709551615", UINT64_MAX);
	assert_reads(parse_size, "0x1e0", 480);
	assert_reads(parse_size, "1.5 MiB", 3 << 19);
	assert_reads(parse_size, "64k", 65536);
	assert_reads(parse_duration, "200us", 200000);
	assert_reads(parse_duration, "0.5", 500000000);
}

TEST(quantities_never_wrap_or_round)
{
	assert_refuses(parse_count, "18446744073709551616", "too large");
	assert_refuses(parse_count, "340282366920938463463374607431768211457", "too large");
	assert_refuses(parse_count, "1e99", "too large");
	assert_refuses(parse_size, "16777216T", "too large");
	assert_refuses(parse_size, "0", "too small");
	assert_refuses(parse_count, "-1", "not a whole number");
	assert_refuses(parse_count, "1.5", "not a whole number");
	assert_refuses(parse_count, "", "not a whole number");
	assert_refuses(parse_size, "12q", "not a size");
}

static void assert_text(char *text, const char *expected)
{
	assert_string_equal(text, expected);
	free(text);
}

TEST(cpu_lists_follow_linux)
{
	static const char *const bad[] = { "",	"0,",  "-1",   "3-1",	  "0-",
					   "a", "0,0", "8192", "0-3:0/2", "0 1" };
	struct cpulist list;
	struct error error;

	assert_int_equal(cpulist_parse("8, 0-2,3,16-23:2/4", &list, &error), 0);
	assert_text(cpulist_text(&list), "8,0-3,16-17,20-21");
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		assert_int_equal(cpulist_parse(bad[i], &list, &error), -1);
		assert_mentions(error.text, bad[i]);
	}
}

TEST(text_is_made_safe)
{
	assert_text(as_shell_word("a.din"), "a.din");
	assert_text(as_shell_word("it's $(x)"), "'it'\\''s $(x)'");
	assert_text(as_shell_word(""), "''");
	assert_text(as_utf8("é\xe9\xc0\xaf"), "é\xef\xbf\xbd\xef\xbf\xbd\xef\xbf\xbd");
	assert_text(as_printable("\033[2J\xc2\x9b"), "?[2J??");
	assert_string_equal(format_count(979250).text, "979,250");
	assert_string_equal(format_size(3 << 19).text, "1.5 MiB");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(quantities_take_their_units),
		cmocka_unit_test(quantities_never_wrap_or_round),
		cmocka_unit_test(cpu_lists_follow_linux),
		cmocka_unit_test(text_is_made_safe),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
