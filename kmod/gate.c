// SPDX-License-Identifier: GPL-2.0-only
/* The TDM gate: a thread sleeps on an hrtimer until the slot that answers its miss. */
#include <linux/hrtimer.h>
#include <linux/sched/signal.h>

#include "session.h"

/* An abort or a signal ends it sooner. */
static void nap(struct llcshare_session *session, struct llcshare_thread *thread, ktime_t until)
{
	DEFINE_WAIT(waiter);

	prepare_to_wait(&thread->wait, &waiter, TASK_INTERRUPTIBLE);
	if (!READ_ONCE(session->error))
		schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
	finish_wait(&thread->wait, &waiter);
}

/* Whatever wakes the thread, only the clock lets it through, so no release is early. */
static int sleep_until(struct llcshare_session *session, struct llcshare_thread *thread,
		       ktime_t due)
{
	lockdep_assert_not_held(&session->lock);
	for (;;) {
		const ktime_t now = ktime_get();
		const ktime_t roll_call = ktime_add_ms(now, LLCSHARE_ROLL_CALL_MS);
		int err = READ_ONCE(session->error);

		if (err || !ktime_before(now, due))
			return err;
		if (signal_pending(current))
			return -ERESTARTSYS;
		nap(session, thread, min(due, roll_call));
		if (ktime_before(roll_call, due)) {
			llcshare_lock(&session->lock);
			llcshare_session_call_roll(session);
			llcshare_unlock(&session->lock);
		}
	}
}

int llcshare_gate_hold(struct llcshare_session *session, struct llcshare_release *release)
{
	struct llc_exchange *exchange = session->exchange;
	struct llc_port *port = &exchange->port[release->core];
	const struct llc_release *next;
	int err;

	lockdep_assert_held(&session->lock);
	if (!exchange->gate_ns || release->limit > port->submitted)
		return -EINVAL;
	port->release_limit = release->limit;
	err = llcshare_session_wait(session, release->core, LLC_GOAL_RELEASE);
	if (err)
		return err;
	next = llc_exchange_next_release(exchange, release->core);
	release->access = next ? next->access : release->limit;
	release->sent_ns = 0;
	release->due_ns = 0;
	if (!next)
		return 0;
	if (!llc_exchange_slot_time(exchange, session->epoch_ns, next->slot, &release->due_ns))
		return -EOVERFLOW;
	llc_exchange_slot_time(exchange, session->epoch_ns, next->first_slot, &release->sent_ns);
	llcshare_unlock(&session->lock);
	err = sleep_until(session, &session->thread[release->core], ns_to_ktime(release->due_ns));
	llcshare_lock(&session->lock);
	return err;
}
