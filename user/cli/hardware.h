/* SPDX-License-Identifier: GPL-2.0-only */
/* The hardware pass of `run`: its flags, and its place in a result. */
#ifndef CLI_HARDWARE_H
#define CLI_HARDWARE_H

#include "cli/command.h"

extern const struct option_group hardware_options;

#endif
