// SPDX-License-Identifier: GPL-2.0-only
#include "core.h"
#include "steer.h"

void llc_model_cut_short(struct llc_model *model, u32 core)
{
	struct llc_core *state = &model->core[core];

	state->fed = llc_core_issued(state);
	state->end = state->stop = state->next;
	state->spare = NULL;
	llc_model_close(model, core);
}
