// SPDX-License-Identifier: GPL-2.0-only
#include "state.h"
#include "steer.h"

void llc_model_cut_short(struct llc_model *model, u32 core)
{
	model->core[core].next = model->core[core].end;
	model->core[core].spare = NULL;
	llc_model_close(model, core);
}
