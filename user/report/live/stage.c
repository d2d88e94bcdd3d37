// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "analysis/scenarios.h"
#include "base/memory.h"
#include "report/live/stage.h"

/*
 * The lesson. On one set the cores tend to fall into lock-step, each recalling its own line, and
 * nothing is stolen. Two sets keep them out of step, and four ways fit on the screen.
 */
#define LESSON_SETS 2
#define LESSON_WAYS 4
#define LESSON_LINES 16
#define LESSON_ACCESSES 100000

bool layout_shares(const struct layout *layout, enum llc_sharing sharing)
{
	for (uint32_t index = 0; index < layout->config.partitions; index++) {
		if (layout->config.partition[index].sharing == sharing &&
		    llc_config_sharers(&layout->config, index) > 1)
			return true;
	}
	return false;
}

/* Sets *@place to the layout's, and adds it if it is new. */
static int add_layout(struct stage *stage, const char *name, size_t *place, struct error *error)
{
	for (*place = 0; *place < stage->layout_count; ++*place) {
		if (!strcmp(stage->layouts[*place].name, name))
			return 0;
	}
	stage->layouts = xreallocarray(stage->layouts, *place + 1, sizeof(*stage->layouts));
	if (layout_parse(name, stage->machine, &stage->layouts[*place], error))
		return -1;
	stage->layout_count++;
	return 0;
}

/* The layout's name with every shared term made of one kind. */
static char *twin_name(const char *name, enum llc_sharing sharing)
{
	char *twin = xstrdup("");

	while (*name) {
		size_t kind = strspn(name, "NS");

		if (kind)
			xappend(&twin, "%s", sharing_names[sharing]);
		else
			xappend(&twin, "%c", *name);
		name += kind ? kind : 1;
	}
	return twin;
}

/* The first shared layout, without the sequencer and with it. */
static int pair_up(struct stage *stage, struct error *error)
{
	size_t first = 0;
	int failed = 0;

	while (first < stage->layout_count &&
	       !layout_shares(&stage->layouts[first], LLC_BEST_EFFORT) &&
	       !layout_shares(&stage->layouts[first], LLC_SEQUENCED))
		first++;
	stage->shown[1] = stage->layout_count > 1;
	if (first == stage->layout_count)
		return 0;
	for (int pane = 0; pane < PANES && !failed; pane++) {
		char *twin = twin_name(stage->layouts[first].name,
				       pane ? LLC_SEQUENCED : LLC_BEST_EFFORT);

		failed = add_layout(stage, twin, &stage->shown[pane], error);
		free(twin);
	}
	return failed;
}

static int set_lesson(struct stage *stage, struct error *error)
{
	const struct llc_config *config = &stage->machine->config;
	uint32_t sets = config->llc.sets < LESSON_SETS ? config->llc.sets : LESSON_SETS;
	uint32_t ways = config->llc.ways < LESSON_WAYS ? config->llc.ways : LESSON_WAYS;
	uint64_t range = (uint64_t)LESSON_LINES * config->line_bytes;
	uint64_t accesses = config->warmup + LESSON_ACCESSES;
	char name[48];
	size_t place;

	for (uint32_t core = 0; core < config->cores; core++) {
		stage->workloads[core].range = range;
		stage->workloads[core].accesses = accesses;
	}
	snprintf(name, sizeof(name), "SS(%u,%u,%u)", sets, ways, config->cores);
	stage->work = xasprintf("a lesson: %d lines per core, picked at random", LESSON_LINES);
	stage->lesson_flags = xasprintf("--range %" PRIu64 " --partition 'N%s' --partition '%s'",
					range, name, name);
	if (workloads_lay_out(stage->workloads, config->cores, config->line_bytes, error))
		return -1;
	return add_layout(stage, name, &place, error);
}

static char *describe_work(const struct stage *stage)
{
	const struct workload *first = &stage->workloads[0];
	bool alike = true;

	for (uint32_t core = 1; core < stage->machine->config.cores; core++) {
		const struct workload *other = &stage->workloads[core];

		alike &= other->trace == first->trace && other->pattern == first->pattern &&
			 other->range == first->range;
	}
	if (first->trace)
		return xasprintf("%s%s", trace_path(first->trace),
				 alike ? "" : " and other traces");
	return xasprintf("%s over %s%s", pattern_names[first->pattern],
			 format_size(first->range).text, alike ? "" : " on the first core");
}

int stage_set(const struct result *result, struct stage *stage, struct error *error)
{
	const struct scenario *scenario = result->scenarios[0];
	size_t place;

	*stage = (struct stage){ .machine = &result->machine };
	memcpy(stage->workloads, scenario->workloads,
	       result->machine.config.cores * sizeof(*scenario->workloads));
	if (is_story(result))
		return set_lesson(stage, error) || pair_up(stage, error) ? -1 : 0;
	stage->work = describe_work(stage);
	for (size_t i = 0; i < result->run_count && result->runs[i]->scenario == scenario; i++) {
		if (add_layout(stage, result->runs[i]->layout.name, &place, error))
			return -1;
	}
	return pair_up(stage, error);
}

void stage_free(struct stage *stage)
{
	for (size_t i = 0; i < stage->layout_count; i++)
		layout_free(&stage->layouts[i]);
	free(stage->layouts);
	free(stage->work);
	free(stage->lesson_flags);
}
