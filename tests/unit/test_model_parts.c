// SPDX-License-Identifier: GPL-2.0-only
/* The model's arithmetic, policies, limits and bounds. */
#include "base/memory.h"
#include "model/bounds.h"
#include "model/divisor.h"
#include "model/hints.h"
#include "support/trial.h"
#include "support/unit.h"

TEST(division_by_multiplication_is_exact)
{
	uint64_t seed = 1;

	for (int i = 0; i < 200000; i++) {
		uint64_t by = 1 + llc_random_below(&seed, 1ULL << (i % 27));
		uint64_t dividend = i % 3 ? llc_random_below(&seed, 1ULL << 63) : INT64_MAX - i % 7;

		dividend -= i % 2 ? dividend % by : 0;
		assert_int_equal(llc_divide(dividend, llc_divisor(by)), dividend / by);
		assert_int_equal(llc_remainder(dividend, llc_divisor(by)), dividend % by);
	}
}

/* The module searches by words, and llcbench by vectors. */
TEST(both_hint_searches_find_exactly_the_equal_bytes)
{
	static const uint8_t awkward[] = { 0x00, 0x01, 0x7f, 0x80, 0x81, 0xff };
	uint64_t seed = 1;

	for (int round = 0; round < 50000; round++) {
		uint8_t hints[LLC_HINT_GROUP], hint = awkward[round % sizeof(awkward)];
		uint32_t expected = 0;

		for (int i = 0; i < LLC_HINT_GROUP; i++) {
			hints[i] = awkward[llc_random_below(&seed, sizeof(awkward))];
			expected |= (uint32_t)(hints[i] == hint) << i;
		}
		assert_int_equal(llc_match_group(hints, hint), expected);
		assert_int_equal(llc_match_word(hints, hint) | llc_match_word(hints + 8, hint) << 8,
				 expected);
	}
}

TEST(histogram_bins_tile_the_latencies)
{
	for (uint32_t bin = 1; bin < LLC_HISTOGRAM_BINS; bin++) {
		assert_int_equal(llc_histogram_bin(llc_histogram_floor(bin)), bin);
		assert_int_equal(llc_histogram_bin(llc_histogram_floor(bin) - 1), bin - 1);
	}
	assert_int_equal(llc_histogram_bin(UINT64_MAX), LLC_HISTOGRAM_BINS - 1);
}

/* The lines, named by letters, that leave one set as a core with a one-line L2 loads @lines. */
static char *victims(const char *policy, const char *layout, const char *lines, uint64_t seed)
{
	char *changes = xasprintf("l1d=none l2=1x1 replacement=%s", policy), *evicted = xstrdup("");
	struct trial *trial = trial_create("0", changes, layout);
	struct record record;

	trial->config.seed = seed;
	for (; *lines; lines++)
		trial_add(trial, 0, (uint64_t)*lines * 64, 1);
	record = trial_run(trial, (struct cuts){ 0 });
	for (size_t i = 0; i < record.event_count; i++) {
		if (record.events[i].type == LLC_EVENT_EVICT)
			xappend(&evicted, "%c", (char)record.events[i].line);
	}
	record_free(&record);
	trial_free(trial);
	free(changes);
	return evicted;
}

static void assert_victims(const char *policy, const char *layout, const char *lines,
			   const char *expected)
{
	char *evicted = victims(policy, layout, lines, 1);

	assert_string_equal(evicted, expected);
	free(evicted);
}

TEST(each_policy_picks_its_own_victims)
{
	assert_victims("lru", "P(1,4)", "abcdaefg", "bcd");
	assert_victims("fifo", "P(1,4)", "abcdaefg", "abc");
	assert_victims("plru", "P(1,4)", "abcdaefg", "cbd");
	/* The tree of three ways is a | (b | c). */
	assert_victims("plru", "P(1,3)", "abcdef", "abd");
}

TEST(random_replacement_follows_its_seed_and_favours_no_way)
{
	unsigned int chosen[5] = { 0 };

	for (uint64_t seed = 0; seed < 1000; seed++) {
		char *first = victims("random", "P(1,5)", "abcdef", seed);

		assert_in_range(*first, 'a', 'e');
		chosen[*first - 'a']++;
		if (seed == 1)
			assert_victims("random", "P(1,5)", "abcdef", first);
		free(first);
	}
	for (size_t way = 0; way < ARRAY_SIZE(chosen); way++)
		assert_in_range(chosen[way], 150, 250);
}

static struct llc_bound bound_of(const char *cores, const char *changes, const char *layout)
{
	struct trial *trial = trial_create(cores, changes, layout);
	struct llc_bound bound = llc_paper_bound(&trial->config, 0);

	trial_free(trial);
	return bound;
}

TEST(the_bounds_are_the_papers)
{
	assert_int_equal(bound_of("0-3", "", "P(1,4)").cycles, 450);
	assert_int_equal(bound_of("0-3", "", "SS(1,16,4)").cycles, 5000);
	assert_int_equal(bound_of("0-3", "", "NSS(1,16,4)").cycles, 979250);
	assert_int_equal(bound_of("0-3", "victim=any", "NSS(1,4,1)").cycles, 450);
	assert_int_equal(bound_of("0-3", "", "SS(4,1,2)").cycles, 1000);
	assert_int_equal(bound_of("0-3", "", "NSS(32,16,4)").held_lines, 64);
	assert_int_equal(bound_of("0-3", "victim=any", "NSS(1,16,4)").formula,
			 LLC_NO_FORMULA_VICTIM);
	assert_int_equal(bound_of("0-1", "schedule=0,1,1", "P(1,4)").formula,
			 LLC_NO_FORMULA_SCHEDULE);
	assert_int_equal(
		bound_of("0-255", "l2=512x256 llc=512x256 slot=1000000", "NSS(512,256,256)")
			.formula,
		LLC_NO_FORMULA_OVERFLOW);
}

#define ASSERT_FAULT(change, fault)                                 \
	do {                                                        \
		struct llc_config config = trial->config;           \
		change;                                             \
		assert_int_equal(llc_config_check(&config), fault); \
	} while (0)

TEST(a_config_past_any_limit_is_refused)
{
	struct trial *trial = trial_create("0-3", "", "P(8,16)+SS(24,16,3)");

	ASSERT_FAULT(config.cores = 0, LLC_BAD_CORES);
	ASSERT_FAULT(config.cores = 257, LLC_BAD_CORES);
	ASSERT_FAULT(config.line_bytes = 48, LLC_BAD_LINE);
	ASSERT_FAULT(config.line_bytes = 2, LLC_BAD_LINE);
	ASSERT_FAULT(config.slot_cycles = 0, LLC_BAD_TIMING);
	ASSERT_FAULT(config.l1_cycles = 0, LLC_BAD_TIMING);
	ASSERT_FAULT(config.l1i.sets = 0, LLC_BAD_GEOMETRY);
	ASSERT_FAULT(config.l2.ways = 257, LLC_BAD_GEOMETRY);
	ASSERT_FAULT(config.llc.sets = 1U << 31, LLC_BAD_GEOMETRY);
	ASSERT_FAULT(config.victim = 2, LLC_BAD_POLICY);
	ASSERT_FAULT(config.schedule[3] = 0, LLC_BAD_SCHEDULE);
	ASSERT_FAULT(config.schedule_length = 1025, LLC_BAD_SCHEDULE);
	ASSERT_FAULT(config.partition[0].first_set = 23, LLC_BAD_PARTITION);
	ASSERT_FAULT(config.partition[0].first_set = UINT32_MAX, LLC_BAD_PARTITION);
	ASSERT_FAULT(config.partition_of[1] = 0, LLC_BAD_PARTITION);
	ASSERT_FAULT(config.partition_of[1] = 2, LLC_BAD_PARTITION);
	ASSERT_FAULT(config.l2.sets = 1U << 22, LLC_TOO_MANY_LINES);
	trial_free(trial);
}

TEST(a_line_costs_at_most_24_bytes)
{
	static const char *const shapes[][2] = { { "llc=1048576x16", "SS(1048576,16,4)" },
						 { "llc=16777216x1", "P(4194304,1)" } };

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
		struct trial *trial = trial_create("0-3", shapes[i][0], shapes[i][1]);

		assert_true(llc_model_size(&trial->config) <=
			    24 * llc_config_lines(&trial->config) + 65536);
		trial_free(trial);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(division_by_multiplication_is_exact),
		cmocka_unit_test(both_hint_searches_find_exactly_the_equal_bytes),
		cmocka_unit_test(histogram_bins_tile_the_latencies),
		cmocka_unit_test(each_policy_picks_its_own_victims),
		cmocka_unit_test(random_replacement_follows_its_seed_and_favours_no_way),
		cmocka_unit_test(the_bounds_are_the_papers),
		cmocka_unit_test(a_config_past_any_limit_is_refused),
		cmocka_unit_test(a_line_costs_at_most_24_bytes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
