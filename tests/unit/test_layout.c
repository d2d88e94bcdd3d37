// SPDX-License-Identifier: GPL-2.0-only
#include "base/memory.h"
#include "machine/packing.h"
#include "model/random.h"
#include "support/trial.h"
#include "support/unit.h"

/* @expected has each core's partition as a digit. */
static void assert_groups(const char *cores, const char *layout, const char *expected)
{
	struct trial *trial = trial_create(cores, "", layout);

	for (uint32_t core = 0; core < trial->config.cores; core++)
		assert_int_equal(trial->config.partition_of[core], expected[core] - '0');
	trial_free(trial);
}

TEST(terms_take_their_cores)
{
	assert_groups("0-3", "P(8,16)", "0123");
	assert_groups("0-3", "ss( 16, 16, 2 )", "0011");
	assert_groups("0-3", "P(8,16)+SS(24,16,3)", "0111");
	assert_groups("0-3", "SS(24,16,3)+P(8,16)@1", "1011");
	assert_groups("2,4,6,8", "NSS(4,1,2)@2,6 + P(1,1)@4,8", "0102");
}

TEST(partitions_of_whole_ways_keep_their_order)
{
	struct trial *trial = trial_create("0-3", "", "P(32,2)+SS(32,9,2)+P(32,5)");

	assert_int_equal(trial->config.partition[0].first_way, 0);
	assert_int_equal(trial->config.partition[1].first_way, 2);
	assert_int_equal(trial->config.partition[2].first_way, 11);
	trial_free(trial);
}

static enum packing pack(struct llc_geometry llc, const struct llc_geometry *shapes, uint32_t count)
{
	struct llc_partition partitions[LLC_MAX_CORES];

	for (uint32_t i = 0; i < count; i++)
		partitions[i] =
			(struct llc_partition){ .sets = shapes[i].sets, .ways = shapes[i].ways };
	return pack_partitions(partitions, count, llc);
}

TEST(area_alone_does_not_decide_what_fits)
{
	const struct llc_geometry pinwheel[] = { { 2, 3 }, { 3, 2 }, { 2, 3 }, { 3, 2 } };
	const struct llc_geometry cross[] = { { 32, 1 }, { 1, 16 } };
	const struct llc_geometry halves[] = { { 17, 9 }, { 16, 8 } };

	assert_int_equal(pack((struct llc_geometry){ 5, 5 }, pinwheel, 4), PACKED);
	assert_int_equal(pack((struct llc_geometry){ 32, 16 }, cross, 2), PACKING_IMPOSSIBLE);
	assert_int_equal(pack((struct llc_geometry){ 32, 16 }, halves, 2), PACKING_IMPOSSIBLE);
}

/* Cutting the LLC up at random gives layouts that are known to fit. */
TEST(the_pieces_of_an_llc_fit_back_without_overlap)
{
	for (uint64_t seed = 0; seed < 300; seed++) {
		struct trial *trial = trial_create("0-7", "", "P(1,1)");
		struct llc_partition *piece = trial->config.partition;
		uint64_t random = seed;

		piece[0] = (struct llc_partition){ .sets = 32, .ways = 16 };
		for (uint32_t count = 1; count < 8;) {
			struct llc_partition *old = &piece[llc_random_below(&random, count)];
			bool by_sets = llc_random_below(&random, 2);
			uint32_t *side = by_sets ? &old->sets : &old->ways;
			uint32_t cut = (uint32_t)llc_random_below(&random, *side);

			if (!cut)
				continue;
			piece[count] = *old;
			*(by_sets ? &piece[count].sets : &piece[count].ways) = cut;
			*side -= cut;
			count++;
		}
		assert_int_equal(pack_partitions(piece, 8, trial->config.llc), PACKED);
		assert_int_equal(llc_config_check(&trial->config), LLC_CONFIG_OK);
		trial_free(trial);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(terms_take_their_cores),
		cmocka_unit_test(partitions_of_whole_ways_keep_their_order),
		cmocka_unit_test(area_alone_does_not_decide_what_fits),
		cmocka_unit_test(the_pieces_of_an_llc_fit_back_without_overlap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
