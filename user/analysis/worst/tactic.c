// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "analysis/worst/tactic.h"
#include "model/random.h"

#define UNIT 16 /* of a feature, so that chance can be finer */
#define WAIT_SHIFT 36

static const struct {
	int least, most;
} weight_range[FEATURES] = {
	[FEATURE_HELD] = { 4, 32 },	      [FEATURE_UNHELD] = { -8, 8 },
	[FEATURE_RECALLED] = { -16, 8 },      [FEATURE_HELD_OLDEST] = { 0, 8 },
	[FEATURE_DISTANCE] = { -2, 8 },	      [FEATURE_NEIGHBOURS] = { -4, 8 },
	[FEATURE_HELD_ELSEWHERE] = { 0, 24 }, [FEATURE_PREY_LINES] = { -8, 24 },
	[FEATURE_MOST_LINES] = { -4, 16 },    [FEATURE_CAN_SPIN] = { 0, 16 },
	[FEATURE_FINISHED] = { -128, 0 },     [FEATURE_QUEUED_AHEAD] = { -4, 32 },
	[FEATURE_LONGEST_PWB] = { -8, 16 },   [FEATURE_PREY_PWB] = { -16, 8 },
	[FEATURE_CHANCE] = { 1, 48 },
};

static int draw_weight(enum feature feature, uint64_t *random)
{
	int least = weight_range[feature].least;

	return least + (int)llc_random_below(random, weight_range[feature].most - least + 1);
}

/* Enough for one core to fill the sets, at two periods a line, and then for a queue to form. */
static uint64_t draw_prelude(const struct puppet *puppet, uint32_t sets, uint64_t *random)
{
	uint64_t periods = 2ULL * sets * puppet->ways + 4ULL * puppet->turns.cores + 4;

	return llc_random_below(random, periods * puppet->turns.period);
}

struct tactic tactic_draw(const struct puppet *puppet, uint64_t *random)
{
	uint32_t sets = MIN(puppet->config->partition[puppet->partition].sets, PUPPET_MAX_SETS);
	struct tactic tactic = { .prey = (uint32_t)llc_random_below(random, puppet->turns.cores) };

	tactic.sets = 1 + (uint32_t)llc_random_below(random, sets);
	tactic.prelude = draw_prelude(puppet, tactic.sets, random);
	for (enum feature feature = 0; feature < FEATURES; feature++)
		tactic.weight[feature] = draw_weight(feature, random);
	return tactic;
}

struct tactic tactic_vary(struct tactic tactic, const struct puppet *puppet, uint64_t *random)
{
	if (!llc_random_below(random, 3))
		tactic.prelude = draw_prelude(puppet, tactic.sets, random);
	for (enum feature feature = 0; feature < FEATURES; feature++) {
		if (!llc_random_below(random, 5))
			tactic.weight[feature] = draw_weight(feature, random);
	}
	return tactic;
}

static bool waits_for_target(const struct puppet *puppet, const struct actor *actor)
{
	return actor->view.sent &&
	       actor->view.line % puppet->config->partition[puppet->partition].sets == 0;
}

static uint64_t prey_wait(const struct tactic *tactic, const struct puppet *puppet,
			  const struct scene *scene)
{
	const struct actor *prey = &scene->actor[tactic->prey];

	if (!waits_for_target(puppet, prey) || prey->view.first_slot < tactic->prelude)
		return 0;
	return scene->slot - prey->view.first_slot;
}

static void measure_lines(const struct tactic *tactic, const struct puppet *puppet,
			  const struct scene *scene, int64_t *value)
{
	uint32_t actors = puppet->turns.cores;

	for (uint32_t way = 0; way < puppet->ways; way++) {
		const struct llc_line_view *line = &scene->lines[way];

		value[FEATURE_UNHELD] += !line->empty && !line->held;
		if (!line->held)
			continue;
		value[FEATURE_HELD_OLDEST] += value[FEATURE_HELD]++ == way;
		value[FEATURE_RECALLED] += line->recalled;
		value[FEATURE_DISTANCE] += (tactic->prey + actors - 1 - line->owner) % actors;
		value[FEATURE_NEIGHBOURS] += way && line[-1].held && line[-1].owner == line->owner;
	}
	for (uint32_t i = puppet->ways; i < scene->sets * puppet->ways; i++)
		value[FEATURE_HELD_ELSEWHERE] += scene->lines[i].held;
}

static void measure_actors(const struct tactic *tactic, const struct puppet *puppet,
			   const struct scene *scene, int64_t *value)
{
	const struct actor *prey = &scene->actor[tactic->prey];
	uint64_t joined = prey_wait(tactic, puppet, scene) ? prey->view.first_slot : UINT64_MAX;

	value[FEATURE_PREY_LINES] = prey->cached;
	value[FEATURE_PREY_PWB] = prey->view.pwb_length;
	for (uint32_t i = 0; i < puppet->turns.cores; i++) {
		const struct actor *actor = &scene->actor[i];

		value[FEATURE_CAN_SPIN] += actor->cached > 0;
		value[FEATURE_FINISHED] += actor->view.finished;
		if (actor == prey)
			continue;
		value[FEATURE_MOST_LINES] = MAX(value[FEATURE_MOST_LINES], actor->cached);
		value[FEATURE_LONGEST_PWB] =
			MAX(value[FEATURE_LONGEST_PWB], actor->view.pwb_length);
		value[FEATURE_QUEUED_AHEAD] +=
			waits_for_target(puppet, actor) && actor->view.first_slot < joined;
	}
}

static struct rating rate_by_oracle(const struct oracle *oracle, const struct puppet *puppet,
				    uint64_t slot, uint64_t *random)
{
	struct advice advice = oracle_ask(oracle, puppet->model, puppet->trails, slot);
	int64_t score = (int64_t)((advice.wait << WAIT_SHIFT) + llc_random_below(random, UNIT));

	return (struct rating){ advice.wait ? score : score - (int64_t)UNIT * advice.distance,
				advice.wait };
}

struct rating tactic_rate(const struct tactic *tactic, const struct puppet *puppet,
			  const struct scene *scene, uint64_t *random)
{
	int64_t value[FEATURES] = { 0 };
	struct rating rating;

	if (tactic->oracle)
		return rate_by_oracle(tactic->oracle, puppet, scene->slot, random);
	rating.wait = prey_wait(tactic, puppet, scene);
	rating.score = (int64_t)((rating.wait << WAIT_SHIFT) +
				 llc_random_below(random,
						  (uint64_t)UNIT * tactic->weight[FEATURE_CHANCE]));
	measure_lines(tactic, puppet, scene, value);
	measure_actors(tactic, puppet, scene, value);
	for (enum feature feature = 0; feature < FEATURE_CHANCE; feature++)
		rating.score += UNIT * value[feature] * tactic->weight[feature];
	return rating;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
	return (hash ^ hash >> 29 ^ value) * LLC_GOLDEN_RATIO + 1;
}

uint64_t scene_hash(const struct puppet *puppet, const struct scene *scene)
{
	uint32_t sets = puppet->config->partition[puppet->partition].sets;
	uint64_t hash = 0;

	for (uint32_t i = 0; i < scene->sets * puppet->ways; i++) {
		const struct llc_line_view *line = &scene->lines[i];
		const struct llc_core_view *owner = &scene->actor[line->owner].view;
		bool wanted = !line->empty && owner->stalled && owner->line == line->line;
		bool doomed = !line->empty && scene->actor[line->owner].next_victim == line->line;

		hash = mix(hash, line->empty | line->held << 1 | line->in_pwb << 2 |
					 line->own_eviction << 3 | line->recalled << 4 |
					 wanted << 5 | doomed << 6 | line->owner << 8 |
					 line->recaller << 16);
	}
	for (uint32_t i = 0; i < puppet->turns.cores; i++) {
		const struct llc_core_view *view = &scene->actor[i].view;

		hash = mix(hash, view->sent_request_last | view->stalled << 1 |
					 view->finished << 2 |
					 (view->stalled ? view->line % sets : 0) << 3 |
					 (view->sent ? view->first_slot + 1 : 0) << 8);
	}
	return llc_scramble(hash) | 1;
}
