/* SPDX-License-Identifier: GPL-2.0-only */
/* New arguments made from some of those given, for another command or a part of this one. */
#ifndef CLI_ARGS_SUBSET_H
#define CLI_ARGS_SUBSET_H

#include "cli/command.h"

bool group_has_flag(const struct option_group *group, const char *flag);

/* A copy of the options that are wanted, for args_free(). It borrows the strings. */
struct args args_without(const struct args *args, bool (*unwanted)(const char *flag));
void args_add(struct args *args, const char *flag, const char *value);

#endif
