/* SPDX-License-Identifier: GPL-2.0-only */
/* What the live view can show: one workload, and the layouts to watch it on. */
#ifndef REPORT_LIVE_STAGE_H
#define REPORT_LIVE_STAGE_H

#include "report/result.h"

#define PANES 2

struct stage {
	const struct machine *machine;
	struct workload workloads[LLC_MAX_CORES];
	struct layout *layouts;
	size_t layout_count;
	size_t shown[PANES]; /* places in layouts; with one layout, only the first counts */
	char *work; /* a phrase */
	char *lesson_flags; /* what gives the same runs; NULL if the user chose them */
};

/* Free the stage also after a failure. */
int stage_set(const struct result *result, struct stage *stage, struct error *error);
void stage_free(struct stage *stage);

static inline size_t stage_panes(const struct stage *stage)
{
	return stage->layout_count > 1 ? PANES : 1;
}

/* True if some partition is of that kind, and has more than one core. */
bool layout_shares(const struct layout *layout, enum llc_sharing sharing);

#endif
