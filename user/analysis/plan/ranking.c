// SPDX-License-Identifier: GPL-2.0-only
/* The last word belongs to the full simulations. */
#include <math.h>

#include "analysis/plan/choice.h"
#include "base/memory.h"

bool plan_meets_limits(const struct plan *plan, const struct run *run)
{
	for (uint32_t core = 0; core < run->layout.config.cores; core++) {
		const struct safe_bound *bound = &run->bounds[core].safe;
		uint64_t limit = plan->request.limits[core];

		if (limit != PLAN_NO_LIMIT && (bound->reason || bound->latency > limit))
			return false;
	}
	return true;
}

uint64_t plan_highest_bound(const struct run *run)
{
	uint64_t highest = 0;

	for (uint32_t core = 0; core < run->layout.config.cores; core++) {
		const struct safe_bound *bound = &run->bounds[core].safe;

		if (bound->reason)
			return PLAN_NO_LIMIT;
		highest = bound->latency > highest ? bound->latency : highest;
	}
	return highest;
}

static bool competes(const struct plan *plan, const struct run *run)
{
	return plan_meets_limits(plan, run) &&
	       (run != plan->gain.baseline || plan->baseline_competes);
}

static struct cost cost_of(const struct run *run)
{
	return (struct cost){ (double)run->llc_misses, (double)run->cycles };
}

/* Nothing is worth choosing over the equal split unless it does better. */
static bool goes_before(const struct plan *plan, const struct run *one, const struct run *other)
{
	int order = cost_compare(plan->request.objective, cost_of(one), cost_of(other));

	if (competes(plan, one) != competes(plan, other))
		return competes(plan, one);
	return order ? order < 0 : one == plan->gain.baseline && one->cycles <= other->cycles;
}

static void set_gain(struct plan_gain *gain, const struct run *chosen)
{
	const struct run *baseline = gain->baseline;

	gain->misses_saved = (int64_t)baseline->llc_misses - (int64_t)chosen->llc_misses;
	gain->miss_share_saved = baseline->llc_misses ?
					 (double)gain->misses_saved / (double)baseline->llc_misses :
					 NAN;
	gain->speedup = chosen->cycles ? (double)baseline->cycles / (double)chosen->cycles : NAN;
}

static void say_change(char **text, uint64_t now, uint64_t before)
{
	double percent = 100 * fabs((double)now - (double)before) / (double)before;

	if (now == before)
		xappend(text, "as many");
	else if (!before || percent < 0.05)
		xappend(text, "%s %s",
			format_count(now > before ? now - before : before - now).text,
			now < before ? "fewer" : "more");
	else
		xappend(text, "%.1f%% %s", percent, now < before ? "fewer" : "more");
}

static char *describe_choice(const struct plan *plan, const struct run *chosen)
{
	const struct run *baseline = plan->gain.baseline;
	char *text =
		xasprintf("Choose %s: %s LLC misses in %s cycles", chosen->layout.name,
			  format_count(chosen->llc_misses).text, format_count(chosen->cycles).text);

	if (!baseline) {
		xappend(&text, "; the LLC has too few lines for an equal private split.");
	} else if (baseline == chosen) {
		xappend(&text, "; that is the equal private split, and nothing %s is better.",
			plan->effort.optimal ? "within the limits" : "that was tried");
	} else {
		xappend(&text, ". Against the equal private split, %s, that is ",
			baseline->layout.name);
		say_change(&text, chosen->llc_misses, baseline->llc_misses);
		xappend(&text, " misses and ");
		say_change(&text, chosen->cycles, baseline->cycles);
		xappend(&text, " cycles.");
	}
	return text;
}

int plan_choose(struct result *result, struct plan *plan, struct error *error)
{
	const struct run *favourite = plan->favourite;
	struct run **runs = result->runs;

	if (favourite->llc_misses != plan->favourite_misses ||
	    (double)favourite->cycles != (double)plan->favourite_cycles ||
	    !plan_meets_limits(plan, favourite))
		return run_failed(
			error,
			"the full simulation of %.200s does not confirm the search; if no trace changed meanwhile, this is a bug in llcbench",
			favourite->layout.name);
	for (size_t i = 1; i < result->run_count; i++) {
		struct run *run = runs[i];
		size_t at = i;

		for (; at && goes_before(plan, run, runs[at - 1]); at--)
			runs[at] = runs[at - 1];
		runs[at] = run;
	}
	if (plan->gain.baseline)
		set_gain(&plan->gain, runs[0]);
	free(result->finding);
	result->finding = describe_choice(plan, runs[0]);
	return 0;
}
