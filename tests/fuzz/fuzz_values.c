// SPDX-License-Identifier: GPL-2.0-only
/* Counts, sizes, durations, fractions and choices stay within the limits that they are given. */
#include "base/parse.h"
#include "fuzz/input.h"
#include "machine/machine.h"

typedef int parser(const char *text, uint64_t least, uint64_t most, uint64_t *value,
		   struct error *error);

static void check_limits(parser *parse, const char *text)
{
	struct error error = { 0 };
	uint64_t value, again;

	if (!accepted(parse(text, 0, UINT64_MAX, &value, &error), &error))
		return;
	require(!parse(text, value, value, &again, &error) && again == value);
	require(!value || !accepted(parse(text, 0, value - 1, &again, &error), &error));
	require(value == UINT64_MAX ||
		!accepted(parse(text, value + 1, UINT64_MAX, &again, &error), &error));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_as_text(data, size);
	struct error error = { 0 };
	unsigned int choice;
	double fraction;

	check_limits(parse_count, text);
	check_limits(parse_size, text);
	check_limits(parse_duration, text);
	if (accepted(parse_fraction(text, &fraction, &error), &error))
		require(fraction >= 0 && fraction <= 1);
	if (accepted(parse_choice(text, replacement_names, &choice, &error), &error))
		require(choice <= LLC_REPLACE_RANDOM);
	free(text);
	return 0;
}
