// SPDX-License-Identifier: GPL-2.0-only
#include <signal.h>

#include "base/interrupt.h"
#include "base/memory.h"

static const int held[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU };
static struct sigaction before[ARRAY_SIZE(held)];
static atomic_int caught;

static void catch_signal(int number)
{
	caught = number;
}

const atomic_int *interrupts_hold(void)
{
	const struct sigaction catching = { .sa_handler = catch_signal, .sa_flags = SA_RESTART };

	for (size_t i = 0; i < ARRAY_SIZE(held); i++) {
		sigaction(held[i], NULL, &before[i]);
		if (before[i].sa_handler != SIG_IGN)
			sigaction(held[i], &catching, NULL);
	}
	return &caught;
}

void interrupts_release(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(held); i++)
		sigaction(held[i], &before[i], NULL);
	if (caught)
		raise(caught);
}
