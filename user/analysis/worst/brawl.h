/* SPDX-License-Identifier: GPL-2.0-only */
/* Random workloads that fight over one set: a first witness, for machines too large to steer. */
#ifndef ANALYSIS_WORST_BRAWL_H
#define ANALYSIS_WORST_BRAWL_H

#include "analysis/worst/witness.h"

#define BRAWLS 12

/* Writes brawl @number of a partition's cores to @witness, which is empty. */
void brawl_write(const struct llc_config *config, uint32_t partition, uint32_t number,
		 struct witness *witness);

#endif
