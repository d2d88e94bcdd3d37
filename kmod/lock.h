/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A sleeping lock that serves waiters in order, with the annotations that lockdep needs.
 *
 * A mutex suits a session badly: its holder runs the model and retakes it at once, so waiters spin
 * through step after step, which can triple a run's CPU time. A semaphore is handed over.
 */
#ifndef LLCSHARE_LOCK_H
#define LLCSHARE_LOCK_H

#include <linux/errno.h>
#include <linux/lockdep.h>
#include <linux/semaphore.h>

struct llcshare_lock {
	struct semaphore turn;
	struct lockdep_map dep_map;
};

static inline void llcshare_lock_init(struct llcshare_lock *lock)
{
	static struct lock_class_key key;

	sema_init(&lock->turn, 1);
	lockdep_init_map(&lock->dep_map, "llcshare_session", &key, 0);
}

static inline void llcshare_lock(struct llcshare_lock *lock)
{
	lock_map_acquire(&lock->dep_map);
	down(&lock->turn);
}

static inline int llcshare_lock_interruptible(struct llcshare_lock *lock)
{
	lock_map_acquire(&lock->dep_map);
	if (!down_interruptible(&lock->turn))
		return 0;
	lock_map_release(&lock->dep_map);
	return -ERESTARTSYS;
}

static inline void llcshare_unlock(struct llcshare_lock *lock)
{
	lock_map_release(&lock->dep_map);
	up(&lock->turn);
}

#endif
