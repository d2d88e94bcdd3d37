// SPDX-License-Identifier: GPL-2.0-only
/*
 * The threads of a session. The module has no thread of its own: whoever needs the model to move
 * on runs it, so its CPU time is the caller's, and it stops when the callers do.
 */
#include <linux/cpumask.h>
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "session.h"

struct llcshare_session *llcshare_session_create(void)
{
	static atomic_t last_id = ATOMIC_INIT(0);
	struct llcshare_session *session = kzalloc(sizeof(*session), GFP_KERNEL_ACCOUNT);

	if (!session)
		return NULL;
	llcshare_lock_init(&session->lock);
	session->id = atomic_inc_return(&last_id);
	return session;
}

void llcshare_session_destroy(struct llcshare_session *session)
{
	for (u32 core = 0; session->exchange && core < session->exchange->cores; core++) {
		if (session->thread[core].task)
			put_task_struct(session->thread[core].task);
	}
	llcshare_free(session->memory, session->memory_size);
	kfree(session);
}

int llcshare_session_check_core(struct llcshare_session *session, u32 *core)
{
	lockdep_assert_held(&session->lock);
	if (!session->exchange)
		return -ENOTCONN;
	if (*core >= session->exchange->cores)
		return -EINVAL;
	*core = array_index_nospec(*core, session->exchange->cores);
	return 0;
}

static int check_affinity(const struct llcshare_thread *thread)
{
	return cpumask_equal(current->cpus_ptr, cpumask_of(thread->cpu)) ? 0 : -EXDEV;
}

int llcshare_session_attach(struct llcshare_session *session, u32 core)
{
	int err = llcshare_session_check_core(session, &core) ?: session->error;

	if (err)
		return err;
	if (session->thread[core].task)
		return -EBUSY;
	/* A thread that stood for two cores would wait for itself. */
	for (u32 other = 0; other < session->exchange->cores; other++) {
		if (session->thread[other].task == current)
			return -EBUSY;
	}
	err = check_affinity(&session->thread[core]);
	if (!err)
		session->thread[core].task = get_task_struct(current);
	return err;
}

int llcshare_session_check_caller(struct llcshare_session *session, u32 *core)
{
	int err = llcshare_session_check_core(session, core) ?: session->error;

	if (err)
		return err;
	if (session->thread[*core].task != current)
		return -EPERM;
	return check_affinity(&session->thread[*core]);
}

static void wake(struct llcshare_thread *thread)
{
	thread->goal = LLC_GOAL_NONE;
	WRITE_ONCE(thread->woken, true);
	wake_up(&thread->wait);
}

/* Wakes those who have what they wait for, and one more if the model needs a driver. */
static void wake_sleepers(struct llcshare_session *session)
{
	const struct llc_exchange *exchange = session->exchange;
	bool needs_driver = exchange->status == LLC_PAUSED && !session->driven;

	lockdep_assert_held(&session->lock);
	for (u32 core = 0; core < exchange->cores; core++) {
		struct llcshare_thread *thread = &session->thread[core];

		if (llc_exchange_reached(exchange, core, thread->goal)) {
			wake(thread);
		} else if (thread->goal != LLC_GOAL_NONE && needs_driver) {
			wake(thread);
			needs_driver = false;
		}
	}
}

void llcshare_session_abort(struct llcshare_session *session, int error)
{
	lockdep_assert_held(&session->lock);
	if (session->error)
		return;
	WRITE_ONCE(session->error, error);
	for (u32 core = 0; core < session->exchange->cores; core++)
		wake(&session->thread[core]);
}

void llcshare_session_commit(struct llcshare_session *session, u32 core, u32 count, bool last)
{
	lockdep_assert_held(&session->lock);
	if (llc_exchange_commit(session->exchange, core, count, last))
		session->epoch_ns = ktime_get_ns() + LLC_GATE_LEAD_NS;
	wake_sleepers(session);
}

/* A thread that goes before its last batch would keep the others waiting for ever. */
static void abort_if_gone(struct llcshare_session *session, const struct task_struct *leaver)
{
	lockdep_assert_held(&session->lock);
	for (u32 core = 0; core < session->exchange->cores; core++) {
		const struct task_struct *task = session->thread[core].task;

		if (task && !session->exchange->port[core].closed &&
		    (task == leaver || (READ_ONCE(task->flags) & PF_EXITING)))
			llcshare_session_abort(session, -EPIPE);
	}
}

void llcshare_session_call_roll(struct llcshare_session *session)
{
	abort_if_gone(session, NULL);
}

void llcshare_session_leave(struct llcshare_session *session)
{
	llcshare_lock(&session->lock);
	if (session->exchange)
		abort_if_gone(session, current);
	llcshare_unlock(&session->lock);
}

static void drive(struct llcshare_session *session)
{
	session->driven = true;
	session->exchange->observer = llcshare_trace_observer();
	llc_exchange_step(session->exchange);
	if (session->exchange->status == LLC_OUT_OF_TIME)
		llcshare_session_abort(session, -EOVERFLOW);
	wake_sleepers(session);
	llcshare_unlock(&session->lock);
	cond_resched();
	llcshare_lock(&session->lock);
	session->driven = false;
}

static void doze(struct llcshare_session *session, struct llcshare_thread *thread,
		 enum llc_goal goal)
{
	long left;

	thread->goal = goal;
	WRITE_ONCE(thread->woken, false);
	llcshare_unlock(&session->lock);
	left = wait_event_interruptible_timeout(thread->wait, READ_ONCE(thread->woken),
						msecs_to_jiffies(LLCSHARE_ROLL_CALL_MS));
	llcshare_lock(&session->lock);
	thread->goal = LLC_GOAL_NONE;
	if (left <= 0)
		llcshare_session_call_roll(session);
}

int llcshare_session_wait(struct llcshare_session *session, u32 core, enum llc_goal goal)
{
	int err = 0;

	lockdep_assert_held(&session->lock);
	while (!err && !session->error && !llc_exchange_reached(session->exchange, core, goal)) {
		if (signal_pending(current))
			err = -ERESTARTSYS;
		else if (session->exchange->status == LLC_PAUSED && !session->driven)
			drive(session);
		else
			doze(session, &session->thread[core], goal);
	}
	/* This thread may have been the driver, or been woken to become it. */
	wake_sleepers(session);
	return session->error ? session->error : err;
}
