/* SPDX-License-Identifier: GPL-2.0-only */
/* A program that runs under valgrind's lackey, whose log comes through a pipe of its own. */
#ifndef WORKLOAD_TRACE_LACKEY_H
#define WORKLOAD_TRACE_LACKEY_H

#include <stdbool.h>
#include <sys/types.h>

#include "base/error.h"

struct lackey {
	pid_t pid;
	int log;
	bool ended;
	/* Once it has ended: */
	int status; /* from waitpid() */
	bool had_children;
};

/* @command ends with NULL. With @spare_stdout, the program's output goes to standard error. */
int lackey_start(struct lackey *lackey, char *const *command, bool spare_stdout,
		 struct error *error);

/* Returns up to @size bytes of the log, 0 once the program has ended, or -1. */
ssize_t lackey_read(struct lackey *lackey, char *data, size_t size, struct error *error);

/* Ends the program if it still runs: with SIGTERM, and SIGKILL if that is not enough. */
void lackey_stop(struct lackey *lackey);

#endif
