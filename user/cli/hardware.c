// SPDX-License-Identifier: GPL-2.0-only
#include "cli/hardware.h"

const struct option_group hardware_options = {
	"Hardware",
	(const struct option_spec[]){
		{ "hardware", "on|off",
		  "replay the accesses with no model, and measure them (default: on, but off with --gate)" },
		{ NULL },
	},
};
