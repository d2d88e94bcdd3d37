/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the two stress programs share. A seed fixes every choice that a thread makes; how the
 * threads interleave is up to the scheduler.
 */
#ifndef SUPPORT_STRESS_H
#define SUPPORT_STRESS_H

#include <time.h>

#include "base/error.h"
#include "model/random.h"
#include "support/device.h"

static inline bool one_in(uint64_t *seed, uint64_t times)
{
	return !llc_random_below(seed, times);
}

/* `PROGRAM SEED IOCTLS`: plays rounds, two at a time, until that many ioctls have been made. */
int stress_main(int argc, char **argv, void (*round)(uint64_t seed));

void stress_fail(const char *format, ...) PRINTF_LIKE(1) __attribute__((noreturn));

/* Counts the call, and fails on an errno that the command must never give. */
int stress_call(int fd, unsigned long command, const void *argument);

/* Mostly @good; now and then a pointer that faults at once or part of the way in. */
const void *stress_pointer(uint64_t *seed, const void *good);

/* Overwrites one word with a boundary value, a flipped bit or noise. */
void stress_mutate(uint64_t *seed, void *memory, size_t size);

/* Calls from a child process, which shares the session but is none of its threads. */
void stress_fork(int fd);

/* Closes the session behind the other threads' backs. Their next calls get ENOTTY. */
void stress_close(int fd);

/* Interrupts the calling thread every few milliseconds, until timer_delete(). */
timer_t stress_signals(void);

void stress_thread(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
