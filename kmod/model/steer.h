/* SPDX-License-Identifier: GPL-2.0-only */
/* For searches, which change their minds about a workload as it runs. */
#ifndef LLC_STEER_H
#define LLC_STEER_H

#include "model.h"

/* Closes a core, and takes back the accesses that it has not started. */
void llc_model_cut_short(struct llc_model *model, u32 core);

#endif
